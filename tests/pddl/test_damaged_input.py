"""Whatever is done to a file, reading it ends in a result or in a located error."""

import random
import re

import pytest

from relagent.errors import InputError
from relagent.pddl.plans import parse_plan, write_plan
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.writer import write_domain, write_problem
from tests.pddl.samples import DOMAIN, PLAN, PROBLEM

GREENHOUSE = parse_domain(DOMAIN)
STRAYS = ["()", "(())", "-", "?", "(either)", "=", "1", "1e999", ":", ";", "\0", "İ", "object", "(not)", ","]
FORMATS = {
    "domain": (DOMAIN, parse_domain, write_domain),
    "problem": (
        PROBLEM,
        lambda text: parse_problem(text, GREENHOUSE),
        lambda p: write_problem(p, GREENHOUSE),
    ),
    "plan": (PLAN, lambda text: parse_plan(text).steps, write_plan),
}


def damaged(text, chance):
    for _ in range(chance.randint(1, 2)):
        pieces = list(re.finditer(chance.choice([r"[^\s()]+", r"\([^()]*\)", r"(?s)."]), text))
        start, end = chance.choice(pieces).span()
        stray = chance.choice([chance.choice(STRAYS), chance.choice(pieces)[0], ""])
        text = f"{text[:start]}{stray} {text[chance.choice([start, end]) :]}"
    return text


@pytest.mark.parametrize("kind", FORMATS)
def test_damage_is_refused_with_a_place_or_read_and_written_back(kind):
    text, parse, write = FORMATS[kind]
    chance, accepted = random.Random(1), 0
    for _ in range(400):
        try:
            result = parse(damaged(text, chance))
        except InputError as error:
            assert error.location.line > 0
        else:
            assert parse(write(result)) == result
            accepted += 1
    assert 0 < accepted < 400
