"""Files in format 1 are still read. Those in `files/` are of release 0.1.0: never write them anew."""

import json
import shutil
from pathlib import Path

import pytest

from relagent import make_simulator, read_experiment, read_trace, write_trace
from relagent.experiments.store import Store

MOVES = ["--sim", "blocks", "--set", "form=move", "--set", "goal=clear", "--set", "blocks=3"]
GRIPPER = ["--sim", "blocks", "--set", "goal=clear", "--set", "blocks=3"]
BUILDING = ["--sim", "building", "--set", "rooms=3", "--set", "items=2"]
WORLDS = {"policy": MOVES, "strict": MOVES, "tree": MOVES, "tg": MOVES, "skills": GRIPPER, "goals": BUILDING}


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("files"), tmp_path / "files"))


@pytest.mark.parametrize("name", WORLDS)
def test_an_agent_acts_and_is_exported(name, relagent):
    assert relagent("run", *WORLDS[name], "--agent", f"{name}.agent").exit_code == 0
    assert "digraph" in relagent("export", f"{name}.agent", "--format", "dot").stdout


@pytest.mark.parametrize(
    ("command", "name", "episodes"),
    [("imitate", "policy", 3), ("imitate", "strict", 2), ("rrl", "tree", 8), ("rrl", "tg", 30)],
)
def test_learning_goes_on_from_the_file_beside_an_agent(command, name, episodes, relagent):
    result = relagent(command, *MOVES, "--agent", f"{name}.agent", "--episodes", 1, "--seed", 50, "--json")
    assert json.loads(result.stdout)["episodes"] == episodes + 1
    assert "warning" not in result.stderr


def test_skills_are_added_to(relagent):
    result = relagent("solve", *GRIPPER, "--set", "goal=on", "--learn", "--skills", "skills.agent", "--json")
    assert json.loads(result.stdout)["skills"] > 4


def test_a_trace_is_written_as_it_was_read():
    domain = make_simulator("building").domain
    assert write_trace(read_trace("building.trace", domain), domain) == Path("building.trace").read_text()


def test_a_config_gives_paths_and_settings(relagent):
    relagent("examples", "copy", "power-grid", "grid")
    Path("config.yaml").rename("relagent.yaml")
    assert json.loads(relagent("check", "--json").stdout)["problems"]
    assert json.loads(relagent("rrl", *MOVES, "--episodes", 2, "--json").stdout)["algorithm"] == "tg"


def test_the_jobs_of_an_experiment_are_read_and_its_folder_is_used_again(relagent):
    store, study = Store(Path("sweep/jobs")), read_experiment("sweep.yaml").study
    rows = [row for path in Path("sweep/jobs").iterdir() for row in store.load(path.stem, study)]
    assert sorted(row["accuracy"] for row in rows) == [0.9, 1.0]
    header = Path("sweep/results.csv").read_text().splitlines()[0]
    assert relagent("experiment", "sweep.yaml", "--jobs", 1, "-o", "sweep").exit_code == 0
    assert Path("sweep/results.csv").read_text().splitlines()[0] == header
