import json
import os
import shutil
import sys
from itertools import islice
from pathlib import Path

import pytest

from relagent.budget import Budget
from relagent.cli.line_input import input_lines
from relagent.learners.imitation import teachers

POST = Path(__file__).parent.parent / "learners" / "imitation" / "samples" / "post"
DOMAIN = POST / "domain.pddl"
BLOCKS = ("imitate", "--sim", "blocks", "--set", "blocks=3")
STREAM = "(:trajectory (:objects a - letter) (:goal (sent a))\n(:state)\n(:action (stamp a))\n"


@pytest.fixture
def agent(relagent, tmp_path):
    assert relagent("imitate", DOMAIN, POST, "-o", tmp_path / "post.agent").exit_code == 0
    return tmp_path / "post.agent"


def saved(agent):
    return agent.read_bytes(), Path(f"{agent}.memory").read_bytes()


def test_the_agent_solves_its_problems_and_is_exported(relagent, agent):
    assert relagent("run", DOMAIN, POST, "--agent", agent).exit_code == 0
    for form in ("text", "prolog"):
        assert "send" in relagent("export", agent, "--format", form).stdout


def test_fast_downward_accepts_the_exported_domain(relagent, agent, tmp_path, fast_downward):
    domain, problem, plan = tmp_path / "guarded.pddl", tmp_path / "p2.pddl", tmp_path / "p2.plan"
    relagent("export", agent, "--format", "pddl", "-o", domain)
    relagent("export", agent, "--format", "pddl", "--problem", POST / "p2.pddl", "-o", problem)
    plan.write_text(fast_downward.plan(domain, problem))
    assert relagent("validate", DOMAIN, POST / "p2.pddl", plan).exit_code == 0


@pytest.mark.parametrize("mode", [(), ("--strict",)])
def test_going_on_gives_the_bytes_of_one_run(relagent, tmp_path, mode):
    whole, parts = tmp_path / "whole", tmp_path / "parts"
    relagent(*BLOCKS, *mode, "--episodes", 6, "-o", whole)
    relagent(*BLOCKS, *mode, "--episodes", 2, "-o", parts)
    assert saved(parts) != saved(whole)
    relagent(*BLOCKS, "--episodes", 4, "--seed", 2, "--agent", parts, "-o", parts)
    assert saved(parts) == saved(whole)


def test_recorded_plans_and_traces_teach_alike(relagent, tmp_path):
    relagent("sim", "record", "blocks", "--set", "blocks=3", "--episodes", 1, "--seed", 1, "-o", tmp_path)
    plans, traces = (relagent("imitate", tmp_path / "domain.pddl", tmp_path / k) for k in ("plans", "traces"))
    assert "(:rule" in plans.stdout
    assert plans.stdout == traces.stdout
    assert "cannot be continued" in plans.stderr


def test_the_summary(relagent):
    result = relagent("imitate", DOMAIN, POST, "--strict", "--json")
    summary = json.loads(result.stdout)
    assert (summary["mode"], summary["observations"], summary["problems"]) == ("strict", 8, 3)
    assert summary["errors"] > 0
    assert summary["agent"].count("(:rule") == summary["rules"]
    assert f"teacher's action on {summary['agreements']} of 8" in result.stderr


def test_a_missing_or_foreign_memory_is_refused(relagent, agent, tmp_path):
    before, other = agent.read_bytes(), tmp_path / "other"
    relagent("imitate", DOMAIN, POST / "p2.plan", "-o", other)
    os.replace(f"{other}.memory", f"{agent}.memory")
    for path, message in ((agent, "that of another agent"), (other, "no such file")):
        result = relagent("imitate", DOMAIN, POST, "--agent", path, "-o", agent)
        assert result.exit_code == 2
        assert message in result.stderr
    assert agent.read_bytes() == before


def test_a_kill_between_the_two_files_does_no_harm(relagent, agent, tmp_path):
    later = tmp_path / "later"
    relagent("imitate", DOMAIN, POST, "--agent", agent, "-o", later)
    shutil.copy(f"{later}.memory", f"{agent}.memory")
    relagent("imitate", DOMAIN, POST, "--agent", agent, "-o", agent)
    assert saved(agent) == saved(later)


def test_neither_the_mode_nor_an_edit_is_lost(relagent, agent):
    again = ("imitate", DOMAIN, POST, "--agent", agent, "-o", agent)
    assert "not learned in the strict mode" in relagent(*again, "--strict").stderr
    agent.write_text(edited := agent.read_text().replace("(:rule ", "(:rule my-"))
    assert relagent(*again).exit_code == 2
    assert agent.read_text() == edited


def test_a_fault_in_a_stream_keeps_what_came_before_it(relagent, agent):
    before = saved(agent)
    result = relagent(
        "imitate", DOMAIN, "-", "-o", agent, stdin=STREAM + "(:state (stampd a))\n(:action (send a)))"
    )
    assert result.exit_code == 2
    assert "<stdin>:4:" in result.stderr
    assert saved(agent) == before
    more = relagent("imitate", DOMAIN, POST, "--agent", f"{agent}.partial", "--json")
    assert json.loads(more.stdout)["observations"] == 9


@pytest.mark.parametrize(("stop", "code"), [(KeyboardInterrupt, 130), (TimeoutError, 0)])
def test_a_run_cut_short_saves_the_policy_so_far(relagent, tmp_path, monkeypatch, stop, code):
    def cut_short(domain, attempts, whole=teachers.from_plans):
        yield from islice(whole(domain, attempts), 6)
        raise stop

    monkeypatch.setattr("relagent.cli.imitate.from_plans", cut_short)
    result = relagent("imitate", DOMAIN, POST, "-o", tmp_path / "cut")
    assert result.exit_code == code
    assert "the policy so far" in result.stderr
    rules, memory = saved(tmp_path / "cut")
    assert b"(:rule" in rules
    assert memory.count(b"(:action") == 6
    finished = relagent("imitate", DOMAIN, "-", "--agent", tmp_path / "cut", "--json", stdin="")
    assert json.loads(finished.stdout)["solved"] == 2


def test_a_silent_stream_is_given_up_at_the_deadline(monkeypatch):
    reading, writing = os.pipe()
    with open(reading) as silent, open(writing, "w"):
        monkeypatch.setattr(sys, "stdin", silent)
        with pytest.raises(TimeoutError):
            next(input_lines(Budget(0.01)))


@pytest.mark.parametrize("text", ["", "(:state)\n"])
def test_a_damaged_trace_is_not_passed_over(relagent, tmp_path, text):
    (tmp_path / "good.trace").write_text(STREAM + "(:state (stamped a)))")
    assert relagent("imitate", DOMAIN, tmp_path).exit_code == 0
    (tmp_path / "cut.trace").write_text(text)
    result = relagent("imitate", DOMAIN, tmp_path)
    assert result.exit_code == 2
    assert "cut.trace" in result.stderr


def test_going_on_without_the_time_to_replay_the_memory_keeps_the_rules(relagent, tmp_path):
    agent = tmp_path / "strict.agent"
    relagent(*BLOCKS, "--episodes", 5, "--strict", "-o", agent)
    before = saved(agent)
    result = relagent(*BLOCKS, "--seed", 5, "--agent", agent, "--time-limit", 1e-9, "-o", agent)
    assert "the time limit was reached" in result.stderr
    assert saved(agent) == before
