from pathlib import Path

import pytest

from relagent.agents.protocols import Percept
from relagent.pddl.model import Problem, Step

FETCHER = Path(__file__).parent / "samples" / "fetcher.agent"
OFFERED = [Step("wash", ("cup",)), Step("wash", ("pan",))]  # asked for only of an action that lasts
CLEAN = "(:select :goal (clean ?t) :if (dirty ?t)) (:select :under (clean ?t) :do (wash ?t))"


def actions(agent, *states):
    """What the agent does on each state, which is written as `dirty cup, water`."""
    agent.start(agent.hierarchy.domain, Problem("p", "chores"))
    percepts = [Percept({tuple(f.split()) for f in state.split(",") if f}) for state in states]
    decisions = [agent.decide(percept, lambda: OFFERED) for percept in percepts]
    return [decision and str(decision.action)[1:-1] for decision in decisions]


def test_selects_down_to_an_action_whose_precondition_holds(chores):
    agent = chores("(:select :goal (clean ?t) :if (dirty ?t)) (:select :under (clean ?t) :do (dry ?u))")
    assert actions(agent, "", "dirty pan", "dirty pan, wet cup") == [None, None, "dry cup"]
    assert [frame.choice.fact for frame in agent.stack[1:]] == [("clean", "pan"), ("dry", "cup")]


def test_keeps_a_goal_whose_selection_no_longer_holds(chores):
    assert actions(chores(CLEAN), "dirty pan", "dirty cup") == ["wash pan", "wash pan"]


def test_a_terminated_goal_ends_and_does_not_start(chores):
    agent = chores(CLEAN + "(:terminate :goal (clean ?t) :if (wet ?t))")
    states = "dirty pan", "dirty cup, wet pan", "dirty pan, wet pan, wet cup"
    assert actions(agent, *states) == ["wash pan", "wash cup", None]


def test_a_goal_starts_and_lasts_only_while_it_is_maintained(chores):
    agent = chores(CLEAN + "(:maintain :goal (clean ?t) :if (water))")
    states = "dirty pan", "dirty pan, water", "water", "", "water"
    assert actions(agent, *states) == [None, "wash pan", "wash pan", None, None]


def test_an_action_with_a_termination_rule_lasts(chores):
    select = "(:select :do (wash ?t) :if (dirty ?t))"
    assert actions(chores(select), "dirty pan", "") == ["wash pan", None]
    agent = chores(select + "(:terminate :do (wash ?t) :if (wet ?t))")
    assert actions(agent, "dirty pan", "", "wet pan") == ["wash pan", "wash pan", None]


@pytest.mark.parametrize(("concept", "second"), [("select", "wash pan"), ("override", "answer")])
def test_only_an_override_interrupts(chores, concept, second):
    agent = chores(CLEAN + f"(:{concept} :do (answer) :if (ringing))")
    assert actions(agent, "dirty pan", "dirty pan, ringing", "dirty pan") == ["wash pan", second, "wash pan"]


def test_earlier_preferences_count_first(chores):
    agent = chores(CLEAN + "(:prefer :goal (clean ?t) :if (wet ?t)) (:prefer :goal (clean pan))")
    assert actions(agent, "dirty cup, dirty pan") == ["wash pan"]
    assert actions(agent, "dirty cup, dirty pan, wet cup") == ["wash cup"]


def test_equals_take_turns(chores):
    assert actions(chores("(:select :do (wash ?t))"), "", "", "") == ["wash cup", "wash pan", "wash cup"]


def test_a_completed_goal_is_believed_while_its_parent_lasts(chores):
    agent = chores(
        """(:select :goal (tidy cup)) (:terminate :goal (tidy ?t) :if (stored ?t))
           (:select :under (tidy ?t) :goal (clean ?t) :if (not (completed:clean ?t)))
           (:terminate :under (tidy ?t) :goal (clean ?u) :if (wet ?u))
           (:select :under (clean ?t) :do (wash ?u) :if (pursuing:tidy ?u))
           (:select :under (tidy ?t) :do (store ?t) :if (completed:clean ?t))"""
    )
    states = "", "wet cup", "", "stored cup", ""
    assert actions(agent, *states) == ["wash cup", "store cup", "store cup", None, "wash cup"]


def test_gives_up_a_goal_under_which_nothing_applies(chores):
    agent = chores("(:select :goal (clean ?t)) (:select :under (clean ?t) :do (dry ?t))")
    assert actions(agent, "wet pan", "wet cup", "") == ["dry pan", "dry cup", None]


def test_a_goal_does_not_start_under_itself(chores):
    agent = chores("(:select :goal (clean cup)) (:select :under (clean ?t) :goal (clean ?u))")
    assert actions(agent, "") == [None]


def test_the_sample_fetches_every_item(relagent):
    options = "--set", "rooms=13", "--set", "wanted=3", "--episodes", 10
    assert "10 of 10 solved" in relagent("run", "--sim", "building", *options, "--agent", FETCHER).stdout


def test_an_override_that_leads_to_no_action_leaves_the_active_goal_alone(chores):
    agent = chores(CLEAN + "(:goal (idle)) (:override :goal (idle) :if (ringing))")
    assert actions(agent, "dirty pan", "dirty cup, ringing") == ["wash pan", "wash pan"]
