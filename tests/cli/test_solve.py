import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from relagent.learners.skills.formats.skill_file import read_skills
from relagent.learners.skills.solver.solver import Solver

SAMPLES = Path(__file__).parent.parent / "learners" / "skills" / "samples"
LAMPS = (SAMPLES / "lamps.pddl", SAMPLES / "evening.pddl")
BLOCKS = ("--sim", "blocks", "--set", "blocks=4", "--episodes", "12")


def test_learned_skills_solve_alone_and_the_plan_is_valid(relagent, tmp_path):
    skills = tmp_path / "lamps.skills"
    (first,) = json.loads(relagent("solve", *LAMPS, "--learn", "--skills", skills, "--json").stdout)[
        "episodes"
    ]
    assert first["solver_calls"] > 0
    assert first["skills_learned"] == len(read_skills(skills).skills) > 0
    result = relagent("solve", *LAMPS, "--skills", skills, "--no-search", "--plan-dir", tmp_path)
    assert result.exit_code == 0
    assert "0 solver calls, 0 searches, 0 skills learned" in result.stdout
    assert relagent("validate", *LAMPS, tmp_path / "evening.plan").exit_code == 0


def test_an_unsolved_problem_names_its_goal(relagent, tmp_path):
    result = relagent("solve", *LAMPS, "--no-search", "--plan-dir", tmp_path)
    assert result.exit_code == 1
    assert "unsolved, stuck on (" in result.stdout
    assert not list(tmp_path.iterdir())


def test_no_fallback_keeps_means_ends(relagent):
    (entry,) = json.loads(relagent("solve", *LAMPS, "--no-fallback", "--json").stdout)["episodes"]
    assert (entry["solved"], entry["searches"], entry["skills_learned"]) == (True, 0, 0)


def test_learning_without_a_file_prints_the_skills(relagent):
    result = relagent("solve", *LAMPS, "--learn")
    assert "\n\nto achieve " in result.stdout
    assert "--skills FILE" in result.stderr


def test_run_acts_as_solve_does_without_search(relagent, tmp_path):
    skills = tmp_path / "blocks.skills"
    relagent("solve", *BLOCKS, "--learn", "--skills", skills)
    larger = ("--sim", "blocks", "--set", "blocks=9", "--episodes", 3)
    relagent("solve", *larger, "--skills", skills, "--no-search", "--plan-dir", tmp_path / "solve")
    relagent("run", *larger, "--agent", skills, "--plan-dir", tmp_path / "run")
    plans = [[plan.read_text() for plan in sorted((tmp_path / name).iterdir())] for name in ("solve", "run")]
    assert len(plans[0]) == 3
    assert plans[0] == plans[1]


def test_run_explains_a_step_by_its_skill_path(relagent):
    result = relagent("run", *LAMPS, "--agent", SAMPLES / "lamps.skills", "--explain")
    assert result.exit_code == 0
    assert "by (lit attic) > (can-switch-on bulb attic) > (here attic)" in result.stderr


def test_an_interrupt_keeps_what_was_learned(relagent, tmp_path, monkeypatch):
    solve = Solver.solve

    def interrupted(*arguments):
        solve(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(Solver, "solve", interrupted)
    result = relagent("solve", *LAMPS, "--learn", "--skills", tmp_path / "s", "--json")
    assert result.exit_code == 130
    assert json.loads(result.stdout)["skills"] == len(read_skills(tmp_path / "s").skills) > 0


def test_the_hash_seed_changes_nothing():
    command = [sys.executable, "-m", "relagent", "solve", *BLOCKS, "--learn", "--json"]
    first, second = (
        subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": seed}, capture_output=True, check=True)
        for seed in "12"
    )
    assert first.stdout == second.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--skills", "missing.skills"), "missing.skills"),
        (("--learn", "--skills", "no/folder/s"), "there is no folder"),
        (("--learn", "--skills", "-"), "--learn saves to it"),
        (("--learn", "--skills", "s", "-o", "s"), "would replace"),
        (("--sim", "blocks"), "found both"),
        (("--episodes", 2), "goes with --sim"),
    ],
)
def test_unusable_calls(relagent, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = relagent("solve", *LAMPS, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def planner_of_our_own(tmp_path):
    """A command that plans with `relagent solve`, and logs the number of goals that it was asked for."""
    (script := tmp_path / "planner.py").write_text(f"""
import sys, relagent
from relagent.logic.formulas import conjuncts
domain = relagent.read_domain(sys.argv[1])
problem = relagent.read_problem(sys.argv[2], domain)
print(len(conjuncts(problem.goal)), file=open({str(tmp_path / "asked")!r}, "a"))
steps = relagent.Solver(domain, relagent.SkillProgram(), relagent.Settings()).solve(problem).steps
open(sys.argv[3], "w").write(relagent.write_plan(steps))""")
    return f"{sys.executable} {script} {{domain}} {{problem}} {{plan}}"


def test_a_planner_gets_the_stuck_goal_first_and_its_searches_count(relagent, tmp_path):
    result = relagent("solve", *LAMPS, "--planner", planner_of_our_own(tmp_path), "--json")
    (entry,), asked = json.loads(result.stdout)["episodes"], (tmp_path / "asked").read_text().split()
    assert (entry["solved"], entry["searches"], asked[0]) == (True, len(asked), "1")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--planner", "no-such-planner {problem}"), "no such program"),
        (("--planner", "sh -c 'exit 3' {problem}"), "exited with 3"),
        (("--planner", "sh -c 'echo \"(fly)\" > $1' {problem} {plan}"), "invalid plan"),
        (("--planner", "fast-downward", "--no-search"), "which --no-search forbids"),
        (("--plans", "."), "add --learn"),
    ],
)
def test_a_planner_or_plans_that_cannot_be_used_are_an_error(relagent, options, message):
    result = relagent("solve", *LAMPS, *options)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_planner_that_finds_nothing_proves_nothing(relagent):
    result = relagent("solve", *LAMPS, "--planner", "true {problem} {plan}")
    assert (result.exit_code, "the planner found no plan" in result.stdout) == (1, True)


def test_skills_are_learned_from_the_plans_of_the_user(relagent, tmp_path):
    relagent("solve", *LAMPS, "--plan-dir", tmp_path)
    options = "--learn", "--plans", tmp_path, "--no-search"
    assert "0 solver calls, 0 searches" in relagent("solve", *LAMPS, *options).stdout
    assert relagent("solve", *LAMPS, *options).exit_code == 0
    (plan := tmp_path / "evening.plan").write_text(plan.read_text().partition("\n")[2])
    result = relagent("solve", *LAMPS, *options)
    assert (result.exit_code, "evening.plan, which fails at step" in result.stderr) == (2, True)
