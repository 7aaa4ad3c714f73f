import json
import os
import subprocess
import sys

import pytest

from relagent.agents.trace_files import load_traces
from relagent.pddl.reader import read_domain

WORLDS = ("blocks", "building", "driving", "freecell", "predator-prey")

IDLER = """(define (agent idler) (:format 1) (:kind policy) (:domain blocks-gripper)
  (:rule lift :parameters (?x ?y - block) :if (on ?x ?y) :do (unstack ?x ?y)))"""


def test_list_shows_options_with_defaults(relagent):
    assert "blocks=5 form=gripper goal=on" in relagent("sim", "list").stdout


@pytest.mark.parametrize("name", WORLDS)
def test_each_world_is_run_drawn_and_recorded(relagent, tmp_path, name):
    result = relagent("sim", "run", name, "--picture", tmp_path / "episode.png", "--json")
    assert (result.exit_code, json.loads(result.stdout)["solved"]) == (0, 1)
    assert (tmp_path / "episode.png").read_bytes().startswith(b"\x89PNG")
    assert relagent("sim", "record", name, "--episodes", 2, "-o", tmp_path).exit_code == 0
    assert len(load_traces(read_domain(tmp_path / "domain.pddl"), tmp_path / "traces")) == 2


@pytest.mark.parametrize("form", ["gripper", "move"])
def test_recorded_plans_are_valid(relagent, tmp_path, form):
    for goal in ("stack", "towers"):
        settings = ("--set", f"form={form}", "--set", f"goal={goal}")
        relagent("sim", "record", "blocks", *settings, "--episodes", 2, "-o", tmp_path)
    assert (
        "4 of 4 plans are valid" in relagent("validate", tmp_path / "domain.pddl", tmp_path / "plans").stdout
    )


def test_record_writes_no_plan_short_of_the_goal_and_keeps_another_domain(relagent, tmp_path):
    assert relagent("sim", "record", "blocks", "--max-steps", 1, "-o", tmp_path).exit_code == 1
    assert not (tmp_path / "plans").exists()
    result = relagent("sim", "record", "predator-prey", "-o", tmp_path)
    assert result.exit_code == 2
    assert "another domain" in result.stderr
    assert "blocks-gripper" in (tmp_path / "domain.pddl").read_text()


def test_an_agent_that_fails_is_exit_1_with_its_last_rule(relagent):
    result = relagent("sim", "run", "blocks", "--agent", "-", "--explain", stdin=IDLER)
    assert result.exit_code == 1
    assert "no rule applies; the last rule to fire was 'lift'" in result.stdout
    assert "1  (unstack " in result.stderr
    assert "by lift" in result.stderr


def test_frames_are_plain_without_a_terminal_and_leave_the_json_alone(relagent):
    result = relagent("sim", "run", "blocks", "--watch", "--json", "--episodes", 2)
    steps = sum(episode["steps"] for episode in json.loads(result.stdout)["episodes"])
    assert result.stderr.count("goal: ") == steps + 2
    assert "\x1b" not in result.stderr


def test_frames_replace_each_other_on_a_terminal():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "relagent", "sim", "run", "blocks", "--watch", "--delay", "0"]
    subprocess.run(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}, check=True, timeout=60)
    shown = os.read(ours, 100_000)
    os.close(ours)
    os.close(theirs)
    assert b"\x1b[1A" in shown  # the cursor goes up
    assert b"step 1" in shown


def test_the_hash_seed_changes_nothing(tmp_path):
    def recorded(hash_seed):
        folder = tmp_path / hash_seed
        command = [sys.executable, "-m", "relagent", "sim", "record", "blocks", "--set", "goal=towers"]
        subprocess.run([*command, "-o", folder], env={**os.environ, "PYTHONHASHSEED": hash_seed}, check=True)
        return {path.name: path.read_bytes() for path in folder.rglob("*.*")}

    assert recorded("1") == recorded("2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("run", "blocks", "--set", "blocks"), "KEY=VALUE"),
        (("run", "blocks", "--picture", "x.gif"), ".png"),
        (("run", "blocks", "--delay", "nan"), "seconds"),
        (("run", "predator-prey", "--agent", "-"), "found one for 'blocks-gripper'"),
        (("record", "blocks", "-o", "-"), "a folder"),
        (("record", "blocks", "-o", __file__), "expected a folder to write to"),
    ],
)
def test_bad_calls(relagent, arguments, message):
    result = relagent("sim", *arguments, stdin=IDLER)
    assert result.exit_code == 2
    assert message in result.stderr
