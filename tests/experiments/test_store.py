"""What the name of a kept job depends on."""

import subprocess
import sys
from pathlib import Path

import pytest

import relagent
from relagent.experiments.store import Store, job_keys
from relagent.experiments.studies import STUDIES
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
        ("faults", "learners/mutation/seeding.py", True),
        ("derived", "learners/repair/job.py", True),
        ("derived", "planning/replay.py", True),
        ("skills", "logic/evaluator.py", True),
        ("rrl", "budget.py", True),
        ("rrl", "learners/repair/job.py", False),
        ("member", "simulators/building/domain.pddl", False),
        ("skills", "experiments/charts.py", False),
    ],
)
def test_an_edit_makes_stale_the_jobs_that_rest_on_the_file(monkeypatch, study, file, stale):
    jobs = [StudyJob(study, "any", StudyTask(), {}, 0)]
    before, edited, read = job_keys(jobs), Path(relagent.__file__).parent / file, Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: b"edited" if path == edited else read(path))
    assert (job_keys(jobs) != before) == stale


@pytest.mark.parametrize("study", STUDIES)
def test_a_key_rests_on_every_module_that_the_study_loads(monkeypatch, study):
    script = f"import sys, {STUDIES[study]}; print(*(m for m in sys.modules if m.startswith('relagent.')))"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    seen, read = set(), Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: seen.add(path) or read(path))
    job_keys([StudyJob(study, "any", StudyTask(), {}, 0)])
    files = {Path(sys.modules[name].__file__) for name in loaded.split()}
    assert {file for file in files - seen if file.stem != "__init__"} == set()


@pytest.mark.parametrize(
    "damage",
    [
        *(b"", b'[{"cost": ', b"\xff\x00\x80", b"{}", b"null", b"[{}]", b"[[]]", b'[{"cost": 1}]'),
        pytest.param(b"[" * 100_000, id="deep"),
        *(b'[{"trial": %s, "cost": 1, "seconds": 1}]' % x for x in (b"null", b"true", b'"1"', b"1e999")),
    ],
)
def test_a_damaged_file_is_no_job_and_gets_a_warning(toy, tmp_path, damage):
    store, rows = Store(tmp_path), [{"trial": 1.0, "cost": None, "seconds": 2.0}]
    store.save("sound", rows)
    (tmp_path / "damaged.json").write_bytes(damage)
    assert [store.load(key, toy.STUDY) for key in ("sound", "absent", "damaged")] == [rows, None, None]
    assert [notice.location.path for notice in store.notices] == [str(tmp_path / "damaged.json")]
