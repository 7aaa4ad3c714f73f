"""What the name of a kept job depends on."""

from pathlib import Path

import pytest

import relagent
from relagent.experiments.store import job_keys
from relagent.experiments.study import StudyJob
from relagent.experiments.tasks import StudyTask


@pytest.mark.parametrize(
    ("study", "file", "stale"),
    [
        ("faults", "experiments/studies/derived.py", True),
        ("member", "experiments/studies/derived.py", True),
        ("rrl", "experiments/worlds.py", True),
        ("goals", "simulators/building/domain.pddl", True),
        ("skills", "simulators/driving/driver.skills", True),
        ("member", "simulators/building/domain.pddl", False),
        ("skills", "experiments/charts.py", False),
    ],
)
def test_an_edit_makes_stale_the_jobs_that_rest_on_the_file(monkeypatch, study, file, stale):
    jobs = [StudyJob(study, "any", StudyTask(), {}, 0)]
    before, edited, read = job_keys(jobs), Path(relagent.__file__).parent / file, Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: b"edited" if path == edited else read(path))
    assert (job_keys(jobs) != before) == stale
