from dataclasses import replace
from random import Random

import pytest

from relagent.agents.agent_file import parse_agent
from relagent.agents.episodes import Ending, run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.policy import Policy, PolicyRule
from relagent.agents.policy_file import write_policy
from relagent.budget import Budget
from relagent.learners.imitation.teachers import from_plans, from_simulator
from relagent.learners.imitation.tolerant.causal_links import causal_rules
from relagent.learners.imitation.tolerant.imitator import TolerantImitator
from relagent.logic.formulas import TRUE, Atom, size
from relagent.pddl.model import Attempt, Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.simulators.registry import make

CART = parse_domain("""
(define (domain cart) (:requirements :typing :negative-preconditions)
  (:types sack yard)
  (:predicates (cart-in ?y - yard) (lies ?s - sack ?y - yard) (aboard ?s - sack) (bare))
  (:action roll :parameters (?from ?to - yard) :precondition (and (cart-in ?from) (not (cart-in ?to)))
    :effect (and (cart-in ?to) (not (cart-in ?from))))
  (:action heave :parameters (?s - sack ?y - yard) :precondition (and (cart-in ?y) (lies ?s ?y) (bare))
    :effect (and (aboard ?s) (not (lies ?s ?y)) (not (bare))))
  (:action tip :parameters (?s - sack ?y - yard) :precondition (and (cart-in ?y) (aboard ?s))
    :effect (and (lies ?s ?y) (bare) (not (aboard ?s)))))
""")


def attempt(sacks, seed):
    """The teacher takes the sacks in any order."""
    random = Random(seed)
    yards = [f"y{n}" for n in range(3 + sacks // 2)]
    trips = {f"s{n}": random.sample(yards, 2) for n in range(sacks)}
    init = " ".join(f"(lies {sack} {start})" for sack, (start, _) in trips.items())
    goal = " ".join(f"(lies {sack} {end})" for sack, (_, end) in trips.items())
    problem = parse_problem(
        f"(define (problem p{seed}) (:domain cart)"
        f" (:objects {' '.join(trips)} - sack {' '.join(yards)} - yard)"
        f" (:init (bare) (cart-in y0) {init}) (:goal (and {goal})))",
        CART,
    )
    steps, here = [], "y0"
    for sack in random.sample(list(trips), sacks):
        for action, yard in zip(("heave", "tip"), trips[sack], strict=True):
            steps += [Step("roll", (here, yard))] * (here != yard) + [Step(action, (sack, yard))]
            here = yard
    return Attempt(problem, Plan(tuple(steps)))


OBSERVATIONS = list(from_plans(CART, [attempt(1 + seed // 5, seed) for seed in range(20)]))


def taught(domain, observations):
    imitator = TolerantImitator(domain)
    for observation in observations:
        imitator.observe(observation)
    return imitator


@pytest.fixture(scope="module")
def rules():
    return taught(CART, OBSERVATIONS).rules()


def test_a_teacher_who_chooses_freely_gives_a_compact_policy(rules):
    assert len(rules) <= 5
    assert sum(size(rule.condition) for rule in rules) <= 8


def test_the_policy_solves_much_larger_problems_about_as_well_as_the_teacher(rules):
    for seed in range(100, 105):
        large = attempt(20, seed)
        episode = run_episode(PddlEnvironment(CART), Policy("cart", CART, rules), task=large.problem)
        assert episode.solved
        assert len(episode.steps) <= 1.1 * len(large.plan.steps)


def test_the_purpose_of_a_roll_is_the_step_that_follows_it():
    episodes = [list(from_plans(CART, [attempt(3, seed)])) for seed in range(6)]
    conditions = {
        str(rule.condition) for rule in causal_rules(CART, episodes) if rule.action.predicate == "roll"
    }
    assert "(and (aboard ?s) (open:lies ?s ?to))" in conditions


def test_a_derived_goal_that_is_met_is_no_purpose():
    domain = parse_domain("""
    (define (domain stove) (:requirements :derived-predicates)
      (:predicates (laid ?x) (lit ?x) (whole ?x) (warm ?x) (safe ?x))
      (:derived (warm ?x) (lit ?x))
      (:derived (safe ?x) (whole ?x))
      (:action lay :parameters (?x) :effect (laid ?x))
      (:action light :parameters (?x) :precondition (laid ?x) :effect (lit ?x)))""")
    problem = parse_problem(
        "(define (problem p) (:domain stove) (:objects a) (:init (whole a)) (:goal (and (safe a) (warm a))))",
        domain,
    )
    episode = list(from_plans(domain, [Attempt(problem, Plan((Step("lay", ("a",)), Step("light", ("a",)))))]))
    assert [str(rule.condition) for rule in causal_rules(domain, [episode, episode])] == ["(open:warm ?x)"]


def test_past_its_deadline_it_still_has_a_rule_for_each_action():
    hurried = taught(CART, OBSERVATIONS).rules(Budget(0))
    assert {rule.action.predicate for rule in hurried} == set(CART.actions)


def test_without_a_model_it_learns_from_the_observations_alone():
    world = make("predator-prey", {})
    learned = taught(world.domain, from_simulator(world, 40, 0)).rules()
    policy = Policy("hunter", world.domain, learned)
    assert all(run_episode(world, policy, seed, max_steps=2000).solved for seed in range(100, 110))


def test_a_policy_that_varies_tries_its_other_choices_before_it_loops():
    roll = CART.actions["roll"]
    fixed = Policy("cart", CART, (PolicyRule("any", roll.parameters, TRUE, Atom("roll", ("?from", "?to"))),))
    varying = parse_agent(write_policy(replace(fixed, varies=True)), CART)
    problem = attempt(6, 0).problem
    runs = [run_episode(PddlEnvironment(CART), policy, task=problem) for policy in (fixed, varying)]
    assert [run.ending for run in runs] == [Ending.LOOP, Ending.LOOP]
    assert [len({step.args[1] for step in run.steps}) for run in runs] == [2, 6]
