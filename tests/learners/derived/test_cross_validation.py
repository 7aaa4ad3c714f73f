"""Folds, and what is measured on them."""

from dataclasses import replace

import pytest

from relagent.errors import InputError
from relagent.learners.derived.algorithms import ALGORITHMS, FROM_EXAMPLES
from relagent.learners.derived.cross_validation import algorithms_for, cross_validate
from relagent.learners.derived.folds import folds_by_plan
from relagent.learners.repair.job import Learned
from relagent.pddl.reader import read_domain
from relagent.planning.unexplained import unexplained


@pytest.fixture(scope="module")
def truth(checkout):
    return read_domain(checkout / "domains/power-grid/reference.pddl")


def test_each_plan_is_held_out_once_with_the_others_of_its_problem(grid_job):
    folds = folds_by_plan(grid_job.valid, grid_job.invalid, 3, seed=0)
    assert sorted(at for fold in folds for at in fold.valid) == list(range(len(grid_job.valid)))
    assert sorted(at for fold in folds for at in fold.invalid) == list(range(len(grid_job.invalid)))
    for fold in folds:
        own = {grid_job.valid[at].problem.path for at in fold.valid}
        assert {grid_job.invalid[at].problem.path for at in fold.invalid} <= own
    assert folds != folds_by_plan(grid_job.valid, grid_job.invalid, 3, seed=1)


def test_the_plans_of_a_single_problem_are_divided(grid_job):
    assert [len(fold.valid) for fold in folds_by_plan(grid_job.valid[:1] * 4, (), 3, seed=0)] == [2, 1, 1]


def test_too_few_plans_are_refused(grid_job):
    with pytest.raises(InputError, match="at least 3 valid plans, found 2"):
        folds_by_plan(grid_job.valid[:2], (), 3, seed=0)


def test_a_learner_from_plans_sees_no_held_out_plan_and_is_scored_like_the_rest(grid_job, truth, monkeypatch):
    seen = []
    monkeypatch.setitem(ALGORITHMS, "oracle", lambda job: seen.append(job) or Learned(truth))
    result = cross_validate(grid_job, ["oracle", "foil"], reference=truth)
    for job, fold in zip(seen, folds_by_plan(grid_job.valid, grid_job.invalid, 3, seed=0), strict=True):
        assert job.valid == [plan for at, plan in enumerate(grid_job.valid) if at not in fold.valid]
        assert len(job.invalid) == len(grid_job.invalid) - len(fold.invalid)
    assert {(score.f1, score.plans_explained) for score in result.algorithms["oracle"]} == {(1.0, 1.0)}
    assert all(score.f1 < 1 for score in result.given)
    sizes = [[(s.examples, s.majority) for s in scores] for scores in result.algorithms.values()]
    assert sizes[0] == sizes[1]


def test_a_learner_from_plans_cannot_be_split_by_example(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "oracle", lambda job: Learned(job.domain))
    assert "oracle" in algorithms_for("plan")
    assert algorithms_for("example") == list(FROM_EXAMPLES)
    with pytest.raises(InputError, match="learns from whole plans"):
        algorithms_for("example", ["oracle"])


def test_the_reference_changes_nothing_but_f1(grid_job, truth):
    def scores(reference):
        found = cross_validate(grid_job, ["fodrl"], reference=reference).algorithms["fodrl"]
        return [replace(score, f1=None, seconds=0) for score in found]

    assert scores(truth) == scores(None)


def test_accuracy_and_majority_by_hand(labelled):
    job = labelled(
        "(p ?x) (q ?x)", "(:derived (p ?x) (q ?x))", "a b c d e f", "(q a) (q b)", p=("abcd", "ef")
    )
    given = cross_validate(job, ["foil"], 2, "example").given
    assert sum(score.accuracy * score.examples for score in given) == pytest.approx(4)
    assert [(score.examples, score.majority, score.plans_explained) for score in given] == [
        (3, 2 / 3, None)
    ] * 2


def test_a_failing_plan_must_fail_where_its_comment_says(grid_job, truth):
    attempt = next(each for each in grid_job.invalid if isinstance(each.plan.fails_at, int))

    def complaints(fails_at):
        claimed = replace(attempt, plan=replace(attempt.plan, fails_at=fails_at))
        return [str(each) for each in unexplained(truth, (), [claimed])]

    assert complaints(attempt.plan.fails_at) == complaints(None) == []
    assert "should fail at the goal, but fails at step" in complaints("goal")[0]
    assert str(unexplained(truth, (), grid_job.valid[:1])[0]).endswith("should fail, but works")
