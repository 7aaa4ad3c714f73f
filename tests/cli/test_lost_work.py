"""Runs that are cut short, streams that fail, and outputs that cannot be written."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import relagent as api
from relagent.learners.goals import learning as goal_learning
from relagent.learners.imitation.tolerant.imitator import TolerantImitator
from relagent.learners.rrl.formats.saving import SavedLearner
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.skills.solver.solver import Solver

BLOCKS = ("--sim", "blocks", "--set", "blocks=3")
LONG = "n" * 300


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("cut", [KeyboardInterrupt, TimeoutError])
def test_imitate_falls_back_on_the_earlier_policy(monkeypatch, strict, cut):
    world = api.make_simulator("blocks", {"blocks": "3"})
    first = api.imitate(world.domain, api.from_simulator(world, 2), strict)
    api.save_imitation("a", first.policy, first.memory)

    def teacher():
        yield from api.from_simulator(world, 1, seed=2)
        monkeypatch.setattr(TolerantImitator, "rules", lambda *_: ())
        monkeypatch.setattr("relagent.learners.imitation.strict.iil.StrictImitator.rules", lambda *_: ())
        raise cut

    result = api.imitate(world.domain, teacher(), earlier=api.load_memory("a", world.domain))
    assert api.write_policy(result.policy) == api.write_policy(first.policy)
    api.save_imitation("a", result.policy, result.memory)
    assert len(api.load_memory("a", world.domain).observations) > len(first.memory.observations)


@pytest.mark.parametrize("algorithm", ["regrow", "tg"])
def test_rrl_falls_back_on_the_loaded_agent(monkeypatch, algorithm):
    monkeypatch.setattr("relagent.learners.rrl.keeping._TASKS", 5)
    world = api.make_simulator("blocks", {"blocks": "3", "form": "move"})
    saved = SavedLearner(Path(__file__).parent.parent / "learners/rrl/samples/learned.agent", world.domain)
    loaded = api.write_tree_agent(saved.agent)
    learner = api.rrl_learner([world], (), RrlSettings(algorithm))
    saved.restore(learner)

    def unlearn():
        for tree in (*learner.trees.values(), *(grower.tree for grower in learner.growers.values())):
            for leaf in tree.leaves():
                leaf.value = -leaf.value
        raise KeyboardInterrupt

    result = api.rrl(learner, after_episode=unlearn)
    assert api.write_tree_agent(result.agent) == loaded
    api.save_learner("a", learner, result.agent)
    assert SavedLearner("a", world.domain).notices == []


def test_learn_goals_leaves_a_better_agent_in_place(relagent, monkeypatch):
    call = ("learn-goals", *BLOCKS, "--episodes", 2, "-o", "a")
    relagent(*call)
    before = Path("a").read_text()
    monkeypatch.setattr(goal_learning._Learner, "run", interrupt)
    assert relagent(*call).exit_code == 130
    assert Path("a").read_text() == before != Path("a.partial").read_text()


def test_ctrl_c_in_a_review_keeps_the_agent(relagent, monkeypatch):
    monkeypatch.setattr("relagent.learners.goals.trainer.review", interrupt)
    assert relagent("learn-goals", *BLOCKS, "--episodes", 1, "--review", 1, "-o", "a").exit_code == 130
    assert relagent("export", "a").exit_code == 0


@pytest.mark.parametrize("cut", ["interrupt", "limit"])
def test_a_problem_cut_short_leaves_stored_skills_alone(relagent, monkeypatch, cut):
    call = ("solve", *BLOCKS, "--learn", "--skills", "s")
    relagent(*call, "--episodes", 3)
    before, solve = Path("s").read_text(), Solver.solve

    def spoil(solver, *arguments):
        solver.knowledge.program.skills.pop()
        return interrupt() if cut == "interrupt" else solve(solver, *arguments)

    monkeypatch.setattr(Solver, "solve", spoil)
    assert "nothing was learned from 1 problem" in relagent(*call, "--time-limit", 1e-9).stderr
    assert Path("s").read_text() == before


def shell(line):
    command = ["sh", "-c", f'"$0" -m relagent {line}', sys.executable]
    return subprocess.run(command, capture_output=True, text=True, check=False)


needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@pytest.mark.parametrize("broken", ["2>&-", pytest.param("2>/dev/full", marks=needs_full)])
def test_a_lost_message_changes_nothing(broken):
    run = shell(f"examples copy power-grid demo --json {broken}")
    assert (run.returncode, json.loads(run.stdout)["folder"]) == (0, "demo")
    run = shell(f"--no-such-option {broken}")
    assert (run.returncode, run.stdout) == (2, "")


@pytest.mark.parametrize("line", ["--version >&-", pytest.param("--help >/dev/full", marks=needs_full)])
def test_a_lost_result_is_an_error(line):
    run = shell(line)
    assert run.returncode == 2
    assert run.stderr.startswith("error: cannot write to standard output")


def test_files_are_written_though_the_report_is_lost():
    assert shell("sim record blocks --episodes 2 -o demo >&-").returncode == 2
    assert len(list(Path("demo/plans").iterdir())) == 2


def test_a_run_outlives_its_terminal():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "relagent", "sim", "record", "blocks", "-o", "demo"]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.read(ours, 1)
        os.close(ours)
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, len(list(Path("demo/plans").iterdir()))) == (0, 10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("repair -o missing/a", "there is no folder"),
        ("learn-derived -o missing/a", "there is no folder"),
        ("mutate -o folder", "found a folder"),
        ("validate x y -o new/", "found a folder"),
        ("check x -o file/a", "not a directory"),
        (f"learn-goals -o {LONG}", "too long"),
        (f"imitate -o {LONG[:252]}", "too long"),
        ("rrl -o a", "a.state: expected a file"),
        ("solve --learn --skills missing/a", "there is no folder"),
        ("solve --plan-dir file", "found a file"),
        (f"solve --plan-dir new/{LONG}", "too long"),
        ("solve -o new --plan-dir new/plans", "found a folder"),
        ("evaluate --plot missing/a.png", "there is no folder"),
        ("evaluate --plot a.png -o a.png", "named twice"),
        ("evaluate --plot a.gif", ".png"),
        ("sim run blocks --picture missing/a.png", "there is no folder"),
        ("sim record blocks -o folder", "plans: expected a folder"),
        ("experiment x.yaml -o file/a", "not a directory"),
        ("examples copy power-grid file", "found a file"),
    ],
    ids=lambda value: value[:40],
)
def test_an_output_that_cannot_be_written_is_refused_first(relagent, call, message):
    for name in ("folder", "a.state"):
        Path(name).mkdir()
    for name in ("file", "folder/plans"):
        Path(name).touch()
    before = sorted(Path().rglob("*"))
    result = relagent(*call.split())
    assert (result.exit_code, sorted(Path().rglob("*"))) == (2, before)
    assert message in result.stderr


def test_a_read_only_file_is_refused_first(relagent, monkeypatch):
    Path("a").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to any file
    assert "a: cannot write the file: permission denied" in relagent("evaluate", "-o", "a").stderr


def test_a_file_may_lie_in_the_folder_that_the_call_makes(relagent):
    call = ("solve", *BLOCKS, "-o", "new/report", "--learn", "--skills", "new/s", "--plan-dir", "new/plans")
    assert relagent(*call).exit_code == 0


def test_rrl_in_a_simulator_reads_a_found_config(relagent):
    Path("relagent.yaml").write_text("rrl:\n  algorithm: tg\n")
    assert json.loads(relagent("rrl", *BLOCKS, "--episodes", 1, "--json").stdout)["algorithm"] == "tg"
