"""The curves and the test of the study `imitation`."""

from pathlib import Path

import pytest
import yaml

from relagent.errors import InputError
from relagent.experiments.studies.imitation import STUDY
from relagent.experiments.study import StudyJob
from relagent.experiments.tasks import StudyTask

BLOCKS = StudyTask(simulator="blocks", settings={"form": "move", "goal": "stack", "blocks": 4})
HUNTS = StudyTask(simulator="predator-prey", settings={"captures": 5})


def curve(learner, task, **changes):
    parameters = {name: parameter.default for name, parameter in STUDY.parameters.items()}
    parameters |= {name.replace("_", "-"): value for name, value in changes.items()}
    return list(STUDY.run(StudyJob("imitation", learner, task, parameters, 0)))


def test_a_predator_learns_to_capture_as_its_teacher_does():
    rows = curve("strict", HUNTS, larger="size=10 captures=100", test_tasks=2)
    errors, first, last = [row["errors"] for row in rows], rows[0], rows[-1]
    assert errors == sorted(errors) and errors[0] == 1
    assert first["accuracy"] < 0.5 and last["accuracy"] == 1
    assert first["reward"] is None and last["reward"] == last["teachers_reward"] > 0


def test_stacking_in_the_fewest_steps_needs_the_notion_of_height():
    config = yaml.safe_load((Path(__file__).parents[2] / "configs" / "bombini-blocks.yaml").read_text())
    common = {"observations": 60, "larger": "blocks=10", "test_tasks": 10}
    without, given = (
        curve("strict", BLOCKS, definitions=config["parameters"]["definitions"], background=flag, **common)[
            -1
        ]
        for flag in (False, True)
    )
    assert without["optimal"] < given["optimal"] == 1


def test_the_default_learner_has_an_end_and_no_curve():
    (row,) = curve("default", BLOCKS, variants=("goal=unstack",), observations=20, test_tasks=3)
    assert (row["observation"], row["errors"], row["solved"]) == (20, None, 1)


def test_options_must_be_pairs():
    with pytest.raises(InputError, match="OPTION=VALUE"):
        curve("strict", BLOCKS, variants=("stack",))
