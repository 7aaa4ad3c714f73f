import json

import pytest

from relagent.config import CONFIG_KEYS, read_config


def test_list_names_and_describes(relagent):
    assert "power-grid Restoring supply" in " ".join(relagent("examples", "list").stdout.split())
    listed = json.loads(relagent("examples", "list", "--json").stdout)["examples"]
    assert {"name": "power-grid", "description": "Restoring supply to a power grid after a storm."} in listed


def test_a_copy_is_complete(relagent, tmp_path):
    folder = tmp_path / "new" / "demo"
    assert relagent("examples", "copy", "power-grid", folder).exit_code == 0
    names = {path.name for path in folder.iterdir()}
    assert names == {"domain.pddl", "reference.pddl", "problems", "plans", "relagent.yaml"}
    paths = read_config(folder / "relagent.yaml")
    assert {key for key, path in paths.items() if path.exists()} == set(CONFIG_KEYS) - {"traces"}


def test_an_example_with_traces_is_copied_with_them_and_suggests_their_learner(relagent, tmp_path):
    result = relagent("examples", "copy", "delivery", tmp_path)
    assert "relagent learn-goals domain.pddl traces/ -o delivery.agent" in result.stderr
    assert {path.name for path in tmp_path.iterdir()} == {
        "domain.pddl",
        "problems",
        "traces",
        "relagent.yaml",
    }
    paths = read_config(tmp_path / "relagent.yaml")
    assert {key for key, path in paths.items() if path.exists()} == {"domain", "problems", "traces"}


def test_copying_again_restores_only_what_is_missing(relagent, tmp_path):
    relagent("examples", "copy", "power-grid", tmp_path)
    (tmp_path / "plans" / "p01.plan").unlink()
    result = relagent("examples", "copy", "power-grid", tmp_path, "--json")
    assert json.loads(result.stdout)["written"] == [str(tmp_path / "plans" / "p01.plan")]


@pytest.mark.parametrize("name", ["domain.pddl", "relagent.yaml", "plans"])
def test_a_file_in_the_way_stops_the_whole_copy(relagent, tmp_path, name):
    (tmp_path / name).write_text("mine")
    result = relagent("examples", "copy", "power-grid", tmp_path)
    assert result.exit_code == 2
    assert result.stderr.startswith(f"{tmp_path / name}: is in the way")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_misspelt_example_is_offered_the_nearest(relagent, tmp_path):
    result = relagent("examples", "copy", "powergrid", tmp_path)
    assert result.exit_code == 2
    assert "did you mean 'power-grid'?" in result.stderr
