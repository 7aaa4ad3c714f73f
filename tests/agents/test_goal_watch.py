import random

import pytest

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.pddl.model import Step
from relagent.pddl.reader import parse_domain, parse_problem

LAMPS = parse_domain("""(define (domain lamps) (:predicates (lit ?x) (all-lit) (extreme) (circular))
  (:derived (all-lit) (forall (?x) (lit ?x)))
  (:derived (extreme) (all-lit))
  (:derived (extreme) (forall (?x) (not (lit ?x))))
  (:derived (circular) (and (lit a) (or (circular) (lit b))))
  (:constants a b)
  (:action light :parameters (?x) :effect (lit ?x))
  (:action dim :parameters (?x) :effect (not (lit ?x))))""")


def started(goal, objects="c"):
    world = PddlEnvironment(LAMPS)
    text = f"(define (problem p) (:domain lamps) (:objects {objects}) (:goal {goal}))"
    world.reset(task=parse_problem(text, LAMPS))
    return world


@pytest.mark.parametrize(
    "goal",
    [
        "(all-lit)",
        "(extreme)",
        "(circular)",
        "(not (all-lit))",
        "(and (lit a) (not (lit b)))",
        "(and (lit a) (forall (?x) (or (= ?x b) (lit ?x))))",
        "(forall (?x ?y) (imply (lit ?x) (lit ?y)))",
    ],
)
def test_a_step_solves_the_task_just_when_the_goal_holds(goal):
    world, rng, seen = started(goal), random.Random(0), set()
    for _ in range(200):
        solved = world.step(rng.choice(world.actions())).solved
        assert solved == bool(world.world.model.holds(world.problem.goal))
        seen.add(solved)
    assert seen == {True, False}


@pytest.mark.parametrize("order", [sorted, reversed])
def test_the_work_on_a_universal_goal_grows_as_the_plan_does(order):
    names = ["a", "b", *(f"c{number:03}" for number in range(300))]
    world, work = started("(all-lit)", " ".join(names[2:])), 0
    for name in order(names):
        now = world.step(Step("light", (name,)))
        work += world.world.model.work
    assert now.solved
    assert work < 10 * len(names)
