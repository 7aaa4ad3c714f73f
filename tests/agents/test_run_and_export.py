import json
from dataclasses import replace

import pytest

from relagent.agents.policy_file import write_policy
from relagent.simulators.blocks import Blocks


@pytest.fixture
def run(relagent, samples):
    return lambda *rest, **keywords: relagent("run", samples / "domain.pddl", samples, *rest, **keywords)


def test_a_solved_problem_gets_a_valid_plan_named_after_its_file(run, relagent, samples, tmp_path):
    result = run("--agent", samples / "courier.agent", "--plan-dir", tmp_path / "new", "--explain")
    assert (result.exit_code, result.stdout) == (0, f"two: solved in 7 steps -> {tmp_path}/new/two.plan\n")
    assert "1  (load book depot)  by collect" in result.stderr
    assert (
        relagent("validate", samples / "domain.pddl", tmp_path / "new", "--problems", samples).exit_code == 0
    )


def test_a_loop_is_exit_1_with_the_last_rule_and_no_plan(run, agent_text, tmp_path):
    text = agent_text("(:rule up :do (load ?x ?p)) (:rule down :do (unload ?x ?p))")
    result = run("--agent", "-", "--plan-dir", tmp_path, "--json", stdin=text)
    (episode,) = json.loads(result.stdout)["episodes"]
    assert (result.exit_code, episode["ending"], episode["last_rule"]) == (1, "loop", "down")
    assert not list(tmp_path.iterdir())
    assert "the last rule to fire was 'down'" in run("--agent", "-", stdin=text).stdout


def test_two_problems_may_not_share_a_plan(run, samples, tmp_path):
    (tmp_path / "two.pddl").write_text((samples / "two.pddl").read_text())
    result = run(tmp_path, "--agent", samples / "courier.agent", "--plan-dir", tmp_path)
    assert result.exit_code == 2
    assert "would both write" in result.stderr


def test_a_simulator_gives_one_task_a_seed(relagent):
    text = "(define (agent idle) (:format 1) (:kind policy) (:domain predator-prey))"
    result = relagent(
        "run", "--sim", "predator-prey", "--episodes", 2, "--seed", 5, "--agent", "-", stdin=text
    )
    assert result.exit_code == 1
    assert "hunt-4-6: unsolved after 0 steps: no rule applies" in result.stdout


@pytest.mark.parametrize("extra", [("--sim", "blocks"), ("--set", "a=1"), ("--episodes", "2")])
def test_files_and_the_options_of_a_simulator_do_not_mix(run, samples, extra):
    result = run("--agent", samples / "courier.agent", *extra)
    assert result.exit_code == 2
    assert "--sim NAME" in result.stderr


def test_export_needs_a_vocabulary_and_a_form_of_the_kind(relagent, samples, policy):
    assert "--domain" in relagent("export", samples / "courier.agent").stderr
    assert "1. deliver" in relagent("export", "-", stdin=write_policy(policy)).stdout
    result = relagent("export", "-", "--format", "hddl", stdin=write_policy(policy))
    assert result.exit_code == 2
    assert "<stdin>:3:10: an agent of kind 'policy' has no form 'hddl'; it has text, prolog" in result.stderr


def test_a_planner_on_the_guarded_domain_does_as_the_policy(run, relagent, samples, fast_downward, tmp_path):
    export = ("export", samples / "courier.agent", "--domain", samples / "domain.pddl", "--format", "pddl")
    relagent(*export, "-o", tmp_path / "guarded.pddl")
    relagent(*export, "--problem", samples / "two.pddl", "-o", tmp_path / "two.pddl")
    run("--agent", samples / "courier.agent", "--plan-dir", tmp_path)
    plan = fast_downward.plan(tmp_path / "guarded.pddl", tmp_path / "two.pddl")
    assert plan.startswith((tmp_path / "two.plan").read_text())


def test_check_reads_traces_and_agents(relagent, samples):
    result = relagent("check", samples / "domain.pddl", samples, samples / "courier.agent")
    assert "1 problem, 1 trace, 1 agent, 0 warnings" in result.stdout
    damaged = (samples / "errand.trace").read_text().replace("(loaded book) (not", "(not")
    result = relagent("check", samples / "domain.pddl", "-", stdin=damaged)
    assert result.exit_code == 2
    assert "<stdin>:11:3: (load book depot) cannot have produced this state" in result.stderr


def test_tasks_of_one_name_keep_their_own_plans(relagent, monkeypatch, tmp_path):
    task_for = Blocks.task_for
    monkeypatch.setattr(Blocks, "task_for", lambda *given: replace(task_for(*given), name="a/b"))
    result = relagent(
        "solve", "--sim", "blocks", "--set", "blocks=3", "--episodes", 2, "--plan-dir", tmp_path
    )
    assert result.exit_code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a-b.2.plan", "a-b.plan"]


def test_a_rule_without_a_condition_is_drawn_as_true(relagent, samples, agent_text):
    text = agent_text("(:rule up :do (load ?x ?p))")
    result = relagent("export", "-", "--domain", samples / "domain.pddl", "--format", "dot", stdin=text)
    assert r'label="up:\ntrue"' in result.stdout
