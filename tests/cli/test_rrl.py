import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from relagent.pddl.writer import write_problem
from relagent.simulators.blocks import Blocks
from relagent.simulators.blocks.domains import FORMS

pytestmark = pytest.mark.usefixtures("short_evaluations")

SAMPLES = Path(__file__).parent.parent / "learners" / "rrl" / "samples"
SMALL = ("rrl", "--sim", "blocks", "--set", "blocks=3", "--set", "form=move")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rrl")
    (folder / "problems").mkdir()
    (folder / "domain.pddl").write_text(FORMS["gripper"])
    for seed in range(12):
        world = Blocks(3 + seed % 2)
        (folder / "problems" / f"p{seed}.pddl").write_text(write_problem(world.task_for(seed), world.domain))
    return folder / "domain.pddl", folder / "problems"


@pytest.fixture(scope="module")
def agent(relagent, files):
    path = files[0].with_name("blocks.agent")
    assert relagent("rrl", *files, "--episodes", 300, "-o", path).exit_code == 0
    return path


def test_the_agent_solves_its_problems_and_is_exported(relagent, files, agent):
    assert relagent("run", *files, "--agent", agent).exit_code == 0
    for form, part in (("text", "yes: "), ("dot", '[label="no"]'), ("prolog", "proposes(leaf1, ")):
        assert part in relagent("export", agent, "--format", form).stdout


def test_fast_downward_accepts_the_exported_domain(relagent, files, agent, tmp_path, fast_downward):
    domain, problem, plan = tmp_path / "guarded.pddl", tmp_path / "p1.pddl", tmp_path / "p1.plan"
    relagent("export", agent, "--format", "pddl", "-o", domain)
    relagent("export", agent, "--format", "pddl", "--problem", files[1] / "p1.pddl", "-o", problem)
    plan.write_text(fast_downward.plan(domain, problem))
    assert relagent("validate", files[0], files[1] / "p1.pddl", plan).exit_code == 0


def test_a_tree_that_counts_has_no_pddl_form(relagent, tmp_path):
    (domain := tmp_path / "domain.pddl").write_text(FORMS["move"])
    result = relagent("export", SAMPLES / "builder.agent", "--domain", domain, "--format", "pddl")
    assert result.exit_code == 2
    assert "height(?y) < height(?b)" in result.stderr


@pytest.mark.skipif(not shutil.which("swipl"), reason="SWI-Prolog is not installed")
def test_prolog_counts_as_the_agent_does(relagent, tmp_path):
    (domain := tmp_path / "domain.pddl").write_text(FORMS["move"])
    text = relagent("export", SAMPLES / "builder.agent", "--domain", domain, "--format", "prolog").stdout
    text += "".join(
        f"fact({fact}).\n" for fact in ("on(a,floor)", "on(b,floor)", "on(c,b)", "clear(a)", "clear(c)")
    )
    text += "".join(f"is_a({name}, {kind}).\n" for kind in ("block", "place") for name in "abc")
    (program := tmp_path / "builder.pl").write_text(text + "is_a(floor, place).\n")
    goal = "decide(_, Action), print(Action), halt"
    assert (
        subprocess.run(["swipl", "-g", goal, program], capture_output=True, check=True).stdout == b"move(a,c)"
    )


@pytest.mark.parametrize("algorithm", ["regrow", "tg"])
def test_going_on_gives_the_bytes_of_one_run(relagent, tmp_path, algorithm):
    whole, parts, options = (
        tmp_path / "whole",
        tmp_path / "parts",
        ("--algorithm", algorithm, "--min-sample", 25),
    )
    relagent(*SMALL, *options, "--episodes", 130, "-o", whole)
    relagent(*SMALL, *options, "--episodes", 50, "-o", parts)
    assert parts.read_bytes() != whole.read_bytes()
    assert "warning" not in relagent(*SMALL, "--episodes", 80, "--agent", parts, "-o", parts).stderr
    assert parts.read_bytes() == whole.read_bytes()


def test_the_sample_of_state_format_1_goes_on(relagent):
    result = relagent(*SMALL, "--episodes", 5, "--agent", SAMPLES / "learned.agent", "--json")
    assert "warning" not in result.stderr
    assert json.loads(result.stdout)["episodes"] == 55


def test_an_edited_or_lone_agent_goes_on_from_its_trees(relagent, files, agent, tmp_path):
    copy = Path(shutil.copy(agent, tmp_path))
    result = relagent("rrl", *files, "--agent", copy, "--episodes", 1, "-o", tmp_path / "next")
    assert "there is no" in result.stderr
    assert relagent("run", *files, "--agent", tmp_path / "next").exit_code == 0
    shutil.copy(f"{agent}.state", tmp_path)
    copy.write_text(copy.read_text().replace("(:vary)", ""))
    assert "was edited" in relagent("rrl", *files, "--agent", copy, "--episodes", 1).stderr


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:500],
        lambda text: "[]",
        lambda text: text.replace('"episodes": 300', '"episodes": "many"'),
        lambda text: text.replace(":q-tree", ":r-tree"),
    ],
)
def test_a_damaged_state_is_refused_and_kept(relagent, files, agent, tmp_path, damage):
    copy, text = shutil.copy(agent, tmp_path), damage(Path(f"{agent}.state").read_text())
    Path(f"{copy}.state").write_text(text)
    result = relagent("rrl", *files, "--agent", copy, "--episodes", 1, "-o", copy)
    assert (result.exit_code, Path(f"{copy}.state").read_text()) == (2, text)
    assert "damaged" in result.stderr


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_a_stopped_run_leaves_a_checkpoint(relagent, tmp_path, sent, code):
    path = tmp_path / "agent"
    command = [sys.executable, "-m", "relagent", *SMALL, "--episodes", "10000000", "-o", path]
    with subprocess.Popen(
        command, stderr=subprocess.DEVNULL, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(sent)
    assert process.returncode == code
    result = relagent(*SMALL, "--agent", path, "--episodes", 1, "--json")
    assert "warning" not in result.stderr
    assert json.loads(result.stdout)["episodes"] > 1


def test_no_goal_reached_is_said_with_advice(relagent):
    result = relagent("rrl", "--sim", "blocks", "--set", "goal=towers", "--max-steps", 1, "--episodes", 20)
    assert result.exit_code == 1
    assert "no episode reached a goal" in result.stderr
    assert "smaller problems" in result.stderr


def test_the_time_limit_gives_the_agent_so_far(relagent, files):
    result = relagent("rrl", *files, "--episodes", 10**7, "--time-limit", 0.3, "--json")
    assert json.loads(result.stdout)["out_of_time"]
    assert "(:q-tree (pickup" in json.loads(result.stdout)["agent"]


def test_a_config_adds_tests_and_its_faults_are_shown_at_their_line(relagent, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text(
        "rrl:\n  algorithm: tg\n  min-sample: 30\n  declare: |\n"
        "    (:count (height ?x - place) (?y - block) (or (= ?x ?y) (above ?x ?y)))\n"
        "    (:test (?x - place) (< (height ?x) 2))\n"
    )
    result = relagent(*SMALL, "--set", "goal=stack", "--config", config, "--episodes", 60)
    assert "(if (< (height ?y) 2)" in result.stdout
    config.write_text(config.read_text().replace("(< (height", "(< (hieght"))
    result = relagent(*SMALL, "--config", config)
    assert result.exit_code == 2
    assert "config.yaml:6:29:" in result.stderr
    assert "did you mean 'height'" in result.stderr
