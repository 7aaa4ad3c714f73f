"""Agreement with outside material. All of it skips where that is absent."""

import csv

import pytest

from relagent.pddl.folders import load_attempts
from relagent.pddl.reader import read_domain
from relagent.planning.replay import changes_along, replay_all, states_after
from relagent.planning.task import Task

SUITES = ["psr", "sokoban", "philosophers"]


@pytest.fixture
def oracle(shared, monkeypatch):
    pytest.importorskip("clingo")
    monkeypatch.syspath_prepend(shared / "judge")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    return __import__("oracle")


def assert_same_verdicts(oracle, domain_path, plans, problems=None):
    domain, judged, tasks = read_domain(domain_path), oracle.Domain(domain_path), {}
    for verdict in replay_all(domain, load_attempts(domain, plans, problems)):
        problem, plan = verdict.attempt.problem, verdict.attempt.plan
        if problem.path not in tasks:
            tasks[problem.path] = oracle.Task(judged, problem.path)
        valid, states, _ = tasks[problem.path].replay(oracle.plan(plan.path))
        assert verdict.valid == valid, plan.path
        if not valid:
            assert (verdict.failure.number or len(plan.steps) + 1) == len(states), plan.path
            assert verdict.failure.reasons()


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("folder", ["train", "invalid", "test"])
def test_verdicts_on_the_suites(shared, oracle, suite, folder):
    root = shared / "derived" / suite
    assert_same_verdicts(
        oracle, root / "domain.pddl", root / folder, root / "train" if folder == "invalid" else None
    )


@pytest.mark.parametrize("name", ["grid", "optical", "psr-large", "trapping"])
def test_verdicts_on_other_domains(shared, oracle, name):
    assert_same_verdicts(oracle, shared / "replay" / name / "domain.pddl", shared / "replay" / name)


@pytest.mark.parametrize("suite", SUITES)
def test_every_derived_fact_under_faulty_rules(shared, oracle, suite):
    root = shared / "derived" / suite
    for path in sorted(root.glob("faults/[st]*.pddl")):
        domain = read_domain(path)
        (attempt,) = load_attempts(domain, root / "train" / "p01.plan")
        task = Task(domain, attempt.problem)
        states = list(states_after(task, changes_along(task, attempt.plan.steps)))
        model, judged = task.model(states), oracle.Task(oracle.Domain(path), attempt.problem.path)
        for number, expected in enumerate(
            judged.derive([s.union(task.static) for s in states], domain.derived)
        ):
            found = {
                (p, *row) for p in domain.derived for row, m in model.facts(p).items() if m >> number & 1
            }
            assert found == expected, path


def test_each_form_gets_its_exit_code_and_its_word(shared, relagent):
    with open(shared / "forms" / "cases.tsv") as table:
        for case in csv.DictReader(table, delimiter="\t"):
            folder = shared / "forms" / case["case"]
            result = relagent(
                "validate", folder / "domain.pddl", folder / "problem.pddl", folder / "plan.plan"
            )
            assert result.exit_code == int(case["exit"]), case
            assert case["mentions"] in (result.stdout + result.stderr).replace(str(folder), ""), case
