"""Each bundled example says the truth about itself, and its generator makes sound suites."""

from dataclasses import replace

import pytest

from benchmarks.generators.families import SuiteWriter
from benchmarks.generators.power_grid import FAMILY
from relagent.examples import find_example, list_examples
from relagent.learners.mutation.detection import Detector, trials
from relagent.pddl.folders import load_evidence, load_problems
from relagent.pddl.lint import lint
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import read_domain, read_problem
from relagent.planning.replay import replay, replay_all
from relagent.planning.task import Task

WITH_PLANS = [example for example in list_examples() if example.plans.is_dir()]
each_example = pytest.mark.parametrize("example", WITH_PLANS, ids=lambda example: example.name)


def reference_of(example):
    return example.domain.with_name("reference.pddl")


def assert_labels_are_true(domain, valid, invalid):
    assert all(verdict.valid for verdict in replay_all(domain, valid))
    places = [verdict.failure.number or "goal" for verdict in replay_all(domain, invalid)]
    assert places == [attempt.plan.fails_at for attempt in invalid]
    assert any(place != "goal" for place in places)


@each_example
def test_under_the_true_rules_plans_work_or_fail_as_labelled(example):
    domain = read_domain(reference_of(example))
    assert_labels_are_true(domain, *load_evidence(domain, example.plans, invalid=example.plans / "invalid"))


@each_example
def test_the_valid_plans_expose_the_fault(example):
    faulty, true = read_domain(example.domain), read_domain(reference_of(example))
    assert (replace(faulty, rules=true.rules) == true) == (example.name != "warehouse")
    valid, _ = load_evidence(faulty, example.plans)
    assert {verdict.valid for verdict in replay_all(faulty, valid)} == {True, False}


@each_example
def test_both_domains_pass_the_lint(example):
    for domain in map(read_domain, (example.domain, reference_of(example))):
        assert lint(domain, load_problems(domain, [example.problems])).notices == ()


def test_a_generated_suite_is_sound_and_starts_with_the_bundled_problems(fast_downward, tmp_path):
    family, suite = replace(FAMILY, training_sizes=FAMILY.training_sizes[:2], test_sizes=(6,)), tmp_path
    SuiteWriter(family, reference_of(find_example(family.name)), fast_downward, seed=0).write_suite(suite)
    domain = read_domain(suite / "domain.pddl")
    assert_labels_are_true(domain, *load_evidence(domain, suite / "train", invalid=suite / "invalid"))

    task = Task(domain, read_problem(suite / "test" / "p03.pddl", domain))
    assert replay(task, read_plan(suite / "test" / "p03.plan")).valid
    walk = replay(task, read_plan(suite / "test" / "p03.1.walk"))
    assert walk.attempt.plan.steps
    assert walk.valid or walk.failure.step is None

    bundled = find_example(FAMILY.name).problems
    assert (suite / "train" / "p02.pddl").read_text() == (bundled / "p02.pddl").read_text()


@pytest.mark.parametrize("name", ["access-control", "cargo-ship"])
def test_the_plans_need_every_rule_and_condition(name):
    example = find_example(name)
    domain = read_domain(reference_of(example))
    detector = Detector(domain, *load_evidence(domain, example.plans, invalid=example.plans / "invalid"))
    tried = list(trials(detector, 100, ["missing-rule", "missing-literal"]))
    assert len(tried) > 15
    assert [trial.mutant.faults for trial in tried if trial.caught_by is None] == []
