"""The readers and writers on outside files, where those are present."""

import csv
from collections import Counter
from dataclasses import replace

import pddl
import pytest

from relagent.errors import InputError
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import parse_domain, parse_problem, read_domain, read_problem
from relagent.pddl.rewrite import rewrite
from relagent.pddl.writer import write_domain, write_problem


def test_forms_are_read_or_refused_with_their_word(shared):
    def read(folder):
        read_problem(folder / "problem.pddl", read_domain(folder / "domain.pddl"))
        return read_plan(folder / "plan.plan")

    for case in csv.DictReader((shared / "forms/cases.tsv").read_text().splitlines(), delimiter="\t"):
        folder = shared / "forms" / case["case"]
        if case["exit"] != "2":
            assert read(folder).fails_at is None
            continue
        with pytest.raises(InputError) as caught:
            read(folder)
        assert case["mentions"] in str(caught.value).replace(str(folder), "")


@pytest.mark.parametrize("collection", ["derived", "replay", "ipc2023"])
def test_domains_and_problems_read_back_equal(shared, collection):
    for path in sorted((shared / collection).glob("*/domain.pddl")):
        domain = read_domain(path)
        assert parse_domain(write_domain(domain)) == domain
        for file in sorted(path.parent.rglob("p*.pddl"))[::10]:
            problem = read_problem(file, domain)
            assert parse_problem(write_problem(problem, domain), domain) == problem


@pytest.mark.parametrize("suite", ["psr", "philosophers", "sokoban"])
def test_faults_are_patched_to_the_true_rules_and_back(shared, tmp_path, suite):
    true = read_domain(shared / "derived" / suite / "domain.pddl")
    for path in sorted((shared / "derived" / suite / "faults").glob("*.pddl")):
        faulty = read_domain(path)
        for original, wanted in ((true, faulty), (faulty, true)):
            text = rewrite(original, replace(original, rules=wanted.rules))
            assert Counter(parse_domain(text).rules) == Counter(wanted.rules)
    (tmp_path / "repaired.pddl").write_text(text)
    assert len(pddl.parse_domain(tmp_path / "repaired.pddl").derived_predicates) == len(true.rules)
