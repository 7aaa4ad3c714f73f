from dataclasses import replace

import pytest

from relagent.agents.agent_file import parse_agent
from relagent.agents.beliefs import Beliefs
from relagent.agents.episodes import Ending, run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Decision, Percept, UnavailableActionError
from relagent.logic.formulas import And, Atom, Not
from relagent.pddl.model import Action, Step


def test_the_environment_offers_steps_refuses_others_and_pays_at_the_goal(courier, two):
    environment = PddlEnvironment(
        courier, [replace(two, goal=And((Atom("busy"), Not(Atom("van-at", ("depot",))))))]
    )
    assert not environment.reset().ended
    assert list(map(str, environment.actions())) == [
        "(drive depot farm)",
        "(drive depot mill)",
        "(load book depot)",
    ]
    for wrong in (Step("load", ("lamp", "farm")), Step("fly"), Step("drive", ("depot", "book"))):
        with pytest.raises(UnavailableActionError):
            environment.step(wrong)
    assert environment.step(Step("load", ("book", "depot"))).reward == 0
    last = environment.step(Step("drive", ("depot", "mill")))
    assert (last.reward, last.solved) == (1, True)
    assert last.percept.facts == {("van-at", "mill"), ("loaded", "book"), ("at", "lamp", "farm")}


def test_a_policy_acts_without_listing_the_actions(courier, two, policy):
    environment = PddlEnvironment(courier, [two])
    environment.actions = lambda: pytest.fail("all actions were listed")
    episode = run_episode(environment, policy)
    assert episode.solved
    assert " ".join(d.rule for d in episode.decisions) == "collect carry deliver fetch collect carry deliver"


def test_without_a_model_a_policy_chooses_among_the_offered_actions(courier, two, policy):
    bare = replace(courier, actions={name: Action(name, a.parameters) for name, a in courier.actions.items()})
    environment = PddlEnvironment(courier, [two])
    policy.start(bare, two)
    decision = policy.decide(environment.reset().percept, environment.actions)
    assert decision == Decision(Step("load", ("book", "depot")), "collect")


@pytest.mark.parametrize(
    ("rules", "limits", "ending", "steps", "last"),
    [
        ("(:rule up :do (load ?x ?p)) (:rule down :do (unload ?x ?p))", {}, Ending.LOOP, 2, "down"),
        ("(:rule up :do (load ?x ?p))", {}, Ending.NO_RULE, 1, "up"),
        ("(:rule stay :do (drive ?p ?p))", {}, Ending.NO_RULE, 0, ""),
        ("(:rule roam :do (drive ?p ?q))", {"max_steps": 1}, Ending.STEP_LIMIT, 1, "roam"),
        ("(:rule roam :do (drive ?p ?q))", {"time_limit": -1}, Ending.TIME_LIMIT, 0, ""),
    ],
)
def test_endings(courier, two, agent_text, rules, limits, ending, steps, last):
    episode = run_episode(PddlEnvironment(courier, [two]), parse_agent(agent_text(rules), courier), **limits)
    assert (episode.ending, len(episode.steps), episode.last_rule) == (ending, steps, last)


def test_a_dead_end_and_a_refused_action(courier, two, policy):
    environment = PddlEnvironment(courier, [two])
    assert run_episode(environment, policy, task=replace(two, init=())).ending is Ending.DEAD_END
    policy.decide = lambda percept, actions: Decision(Step("unload", ("book", "depot")), "rash")
    episode = run_episode(environment, policy)
    assert (episode.ending, episode.last_rule, episode.steps) == (Ending.REFUSED, "rash", ())


@pytest.mark.parametrize("told_of_changes", [True, False])
def test_beliefs_follow_the_open_goals(courier, two, told_of_changes):
    goal = And((Atom("at", ("book", "depot")), Not(Atom("loaded", ("book",))), Atom("busy")))
    problem = replace(two, goal=goal)
    environment, beliefs = PddlEnvironment(courier, [problem]), Beliefs(courier, problem)

    def still_open(transition):
        percept = transition.percept if told_of_changes else Percept(set(transition.percept.facts))
        model = beliefs.update(percept)
        assert list(model.facts("goal:at")) == [("book", "depot")]
        return [name for name in ("open:at", "open-not:loaded", "open:busy") if model.facts(name)]

    assert still_open(environment.reset()) == ["open:busy"]
    assert still_open(environment.step(Step("load", ("book", "depot")))) == ["open:at", "open-not:loaded"]
    assert still_open(environment.step(Step("unload", ("book", "depot")))) == ["open:busy"]


def test_the_rows_joined_for_a_decision_do_not_grow_with_the_task(courier, two, policy):
    def work(count):
        numbers = range(count)
        problem = replace(
            two,
            objects={**two.objects, **{f"x{n}": ("parcel",) for n in numbers}},
            init=(("van-at", "depot"), *(("at", f"x{n}", "farm") for n in numbers)),
            goal=And(tuple(Atom("at", (f"x{n}", "mill")) for n in numbers)),
        )
        models = []
        run_episode(
            PddlEnvironment(courier, [problem]),
            policy,
            max_steps=8,
            observe=lambda decision, _: decision and models.append(policy._beliefs._model),
        )
        return sum(model.work for model in models)

    assert 0 < work(3000) <= work(1000)
