import random
import re
from collections import Counter
from dataclasses import replace

import pytest

from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Not,
    Or,
    Rule,
    Variable,
    children,
    with_children,
)
from relagent.pddl.reader import parse_domain
from relagent.pddl.rewrite import rewrite
from relagent.pddl.writer import write_domain
from tests.pddl.samples import DOMAIN

BELOW = "\n" + " " * 11
LAST_RULE = DOMAIN[DOMAIN.index("  (:derived (Thriving") : DOMAIN.index("  (:action turn")]
STYLES = {
    "as written": lambda text: text,
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "capitals": str.upper,
}


def rewritten(before, after):
    """`before` patched to mean what `after` means."""
    return rewrite(parse_domain(before), parse_domain(after))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(Open ?m)", "(Open ?n)"),
        ("(Open ?m)", "(Pipe ?m Cistern)"),
        ("(Open ?m)", "(not (Open ?m))"),
        ("(Open ?m)", "(or (Open ?m) (Open ?n))"),
        ("(Open ?m)", f"(Open ?m){BELOW}(Open ?n)"),
        ("(Wet ?m)", f"(Wet ?m){BELOW}(not (= ?m ?n))"),
        ("(and (Wet ?b)", "(and (Open ?b) (Wet ?b)"),
        ("(Weeded ?b))\n", "(Weeded ?b) (Open ?b))\n"),
        ("(and (Wet ?b) (Weeded ?b))", "(Wet ?b)"),
        ("(and (Wet ?b)", "(or (Wet ?b)"),
        ("(or (and", "(or (Open ?b)\n        (and"),
        ("(Full ?t))", "(exists (?n - Node) (Full ?t)))"),
        ("(?m - Node)", "(?k ?m - Node)"),
        ("(?m - Node)", "(?m - Node ?k - Bed)"),
        ("(?m - Node)", "(?m - Tank)"),
        ("(Wet ?t - Tank)", "(Wet ?t - Node)"),
        ("(Wet ?m))))\n", "(Wet ?m))))\n\n  (:derived (Wet ?b - Bed)\n    (Weeded ?b))\n"),
        (LAST_RULE, ""),
    ],
)
def test_only_what_differs_is_touched_there_and_back(style, old, new):
    assert DOMAIN.count(old) == 1
    before, after = STYLES[style](DOMAIN), STYLES[style](DOMAIN.replace(old, new))
    assert rewritten(before, after) == after
    assert rewritten(after, before) == before


def test_equal_rules_in_any_order_give_the_same_text_even_with_requirements_missing():
    domain = parse_domain(DOMAIN.replace(":adl", ""))
    assert rewrite(domain, replace(domain, rules=domain.rules[::-1])) == domain.source.text


@pytest.mark.parametrize(
    ("literal", "lines"),
    [
        ("(Pipe ?m ?n)", ["(and  ; from above", "(Open ?m)", "; the recursion", "(Wet ?m))))"]),
        ("(Wet ?m)", ["(and (Pipe ?m ?n)  ; from above", "(Open ?m)", "; the recursion", ")))"]),
    ],
)
def test_the_comments_of_a_dropped_literal_stay(literal, lines):
    text = rewritten(DOMAIN, DOMAIN.replace(literal, ""))
    assert [line.strip() for line in text.splitlines()[21:25]] == lines


def test_a_first_rule_brings_its_requirements_and_its_predicate():
    before = "(define (domain d)\n\t(:predicates (P))\n\t; acts\n\t(:action a :effect (P)))\n"
    after = before.replace("(P))\n", "(P) (q)) (:derived (q) (not (p)))\n", 1)
    assert rewritten(before, after).splitlines() == [
        "(define (domain d)",
        "\t(:requirements :negative-preconditions :derived-predicates)",
        "\t(:predicates (P)",
        "\t             (q))",
        "\t(:derived (q)",
        "\t\t(not (P)))",
        "\t; acts",
        "\t(:action a :effect (P)))",
    ]


def test_typing_is_spelt_out_beside_adl_where_types_have_parents():
    before = DOMAIN.replace(" :typing", "")
    assert ":action-costs :typing)" in rewritten(before, before.replace("(Open ?m)", ""))


def test_without_a_text_or_with_other_changes_the_domain_is_written_afresh():
    domain = parse_domain(DOMAIN)
    assert rewrite(replace(domain, source=None), domain) == write_domain(domain)
    assert rewrite(domain, replace(domain, actions={})) == write_domain(replace(domain, actions={}))


def edited(formula, terms, chance):
    """`formula` with one random edit. New atoms are basic and no `wet` is negated, so it stays stratified."""
    parts = list(children(formula))
    if parts and chance.random() < 0.7:
        place = chance.randrange(len(parts))
        bound = [variable.name for variable in getattr(formula, "variables", ())]
        parts[place] = edited(parts[place], terms + bound, chance)
        return with_children(formula, parts)
    atom = chance.choice(
        [Atom("open", (chance.choice(terms),)), Atom("pipe", tuple(chance.choices(terms, k=2)))]
    )
    fresh = Variable(f"?v{chance.randrange(10**6)}", chance.choice([("bed",), ("object",), ("bed", "tank")]))
    options = [atom, And((formula, atom)), Or((atom, formula)), Exists((fresh,), formula)]
    if "wet" not in str(formula):
        options.append(Not(formula))
    if isinstance(formula, Exists | Forall):
        options += [
            Forall((fresh, *formula.variables), formula.body),
            Exists((*formula.variables, fresh), formula.body),
        ]
    else:
        options += parts
    if isinstance(formula, And | Or):
        place = chance.randint(0, len(parts))
        changes = [
            [*parts[:place], atom, *parts[place:]],
            parts[:place] + parts[place + 1 :],
            parts[::-1],
            [],
        ]
        options += [with_children(formula, change) for change in changes] * 2
    return chance.choice(options)


def scrambled(text, chance):
    """The same domain with other white space and more comments."""
    gaps = ["", "", "", " ", "\n", "\n\n\t", " ; note (\n", "\n  ; aside\n  ", " \n"]
    pieces = re.split(r"(;.*\n|[()]|\s+)", text)
    return "".join(piece + chance.choice(gaps) * (chance.random() < 0.3) for piece in pieces)


@pytest.mark.parametrize("seed", range(12))
def test_random_edits_read_back_and_keep_comments_and_line_ends(seed):
    chance = random.Random(seed)
    for _ in range(20):
        text = chance.choice([DOMAIN, scrambled(DOMAIN, chance), re.sub(r";.*\n|\s+(?=[(?])|\n", "", DOMAIN)])
        domain = parse_domain(text.replace("\n", "\r\n"))
        rules = [rule for rule in domain.rules if chance.random() < 0.85]
        rules += [Rule(Atom("wet", ("cistern",)), (), Atom("open", ("cistern",)))] * chance.randrange(2)
        rules += chance.sample(domain.rules, chance.randrange(2))
        for place in chance.choices(range(len(rules)), k=chance.randint(1, 6) * bool(rules)):
            rule = rules[place]
            rules[place] = replace(rule, body=edited(rule.body, [*rule.head.args, "cistern"], chance))
        result = rewrite(domain, replace(domain, rules=tuple(rules)))
        again = parse_domain(result)
        assert Counter(again.rules) == Counter(rules)
        assert replace(again, rules=domain.rules) == domain
        assert re.findall(";[^\r\n]*", result) == re.findall(";.*", text)
        assert "\n" not in text or result.count("\n") == result.count("\r\n") == result.count("\r")
