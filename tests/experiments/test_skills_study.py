"""The conditions of the study `skills`."""

import pytest

from relagent.errors import InputError
from relagent.experiments.studies.skills import STUDY
from relagent.experiments.study import StudyJob
from relagent.experiments.tasks import StudyTask

BLOCKS = StudyTask(simulator="blocks", settings={"form": "gripper", "goal": "clear", "blocks": 6})
DRIVING = StudyTask(simulator="driving", settings={"start_lane": 2, "cars": 0})


def curve(learner, task=BLOCKS, **changes):
    parameters = {name: parameter.default for name, parameter in STUDY.parameters.items()}
    parameters |= {"curriculum": ("blocks=3", "blocks=4"), "training-tasks": 10, "trials": 4}
    parameters |= {name.replace("_", "-"): value for name, value in changes.items()}
    return list(STUDY.run(StudyJob("skills", learner, task, parameters, 0)))


def total(rows, measure):
    return sum(row[measure] for row in rows)


def test_the_more_is_learned_the_less_the_solver_is_called():
    transfer, fresh, never = (total(curve(learner, trials=8), "solver_calls") for learner in STUDY.learners)
    assert transfer < fresh < never


@pytest.mark.parametrize("in_model", [True, False])
def test_after_transfer_skills_alone_suffice(in_model):
    rows = curve("transfer", skills_alone=True, in_model=in_model)
    assert [(row["trial"], row["solved"], row["solver_calls"]) for row in rows] == [
        (trial, 1, 0) for trial in range(1, 5)
    ]


@pytest.mark.parametrize("learner", ["no-transfer", "no-learning"])
def test_skills_alone_is_no_case_without_training(learner):
    assert curve(learner, skills_alone=True) == []


def test_training_can_be_the_start_of_the_curve():
    stage = {"curriculum": ("goal=driving-in-segment",), "training_tasks": 2}
    shown = curve("transfer", DRIVING, show_training=True, **stage)
    hidden = curve("transfer", DRIVING, trials=2, **stage)
    assert len(shown) == 4
    assert [row["cycles"] for row in shown[2:]] == [row["cycles"] for row in hidden]


def test_a_failure_costs_the_cycles_of_all_its_attempts():
    (row,) = curve("no-learning", DRIVING, trials=1, cycles=7, attempts=3)
    assert (row["solved"], row["solved_so_far"], row["cycles"], row["steps"]) == (0, 0, 21, None)


def test_a_stage_must_set_options():
    with pytest.raises(InputError, match="OPTION=VALUE"):
        curve("transfer", curriculum=("3",))
