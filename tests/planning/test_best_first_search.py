from random import Random

import pytest

from relagent.budget import Budget, OutOfTimeError
from relagent.pddl.model import Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning import delete_relaxation
from relagent.planning.action_elimination import shortened
from relagent.planning.best_first_search import Search, best_first_search
from relagent.planning.replay import replay
from relagent.planning.state_spaces import state_space
from relagent.planning.task import Task, World

HOUSE = parse_domain("""(define (domain house) (:requirements :adl :derived-predicates)
  (:predicates (at ?x) (door ?x ?y) (lamp ?x) (lit ?x) (bright))
  (:derived (bright) (exists (?x) (lit ?x)))
  (:action go :parameters (?x ?y) :precondition (and (at ?x) (door ?x ?y))
    :effect (and (at ?y) (not (at ?x))))
  (:action switch :parameters (?x) :precondition (at ?x) :effect (when (lamp ?x) (lit ?x))))""")


def house(goal):
    init = "(at a) (door a b) (door b a) (door b c) (door d a) (lamp c) (lamp d)"
    text = f"(define (problem p) (:domain house) (:objects a b c d) (:init {init}) (:goal {goal}))"
    return Task(HOUSE, parse_problem(text, HOUSE))


def space_of(task):
    return state_space(task, task.initial, [task.problem.goal], Budget())


def search(task, budget=None, **options):
    return best_first_search(task, task.initial, task.problem.goal, budget or Budget(), **options)


def test_only_what_can_be_reached_is_grounded():
    steps = {str(operator.step) for operator in space_of(house("(at c)")).task.operators}
    assert steps == {"(go a b)", "(go b a)", "(go b c)", "(switch a)", "(switch b)", "(switch c)"}


def test_a_relaxed_plan_passes_through_rules_and_conditional_effects():
    task = house("(bright)")
    space = space_of(task)
    found = space.expand(space.state_of(task.initial), [task.problem.goal])
    assert found.distance == 3
    assert [str(space.step(n)) for n in found.relaxed_plan] == ["(go a b)", "(go b c)", "(switch c)"]


@pytest.mark.parametrize("most_rows", [10**6, 0], ids=["grounded", "too large to ground"])
@pytest.mark.parametrize("goal", ["(bright)", "(and (not (at a)) (not (at b)))", "(or (lit c) (lit d))"])
def test_the_plan_found_is_valid(goal, most_rows, monkeypatch):
    monkeypatch.setattr(delete_relaxation, "_MOST_ROWS", most_rows)
    task = house(goal)
    assert replay(task, Plan(tuple(search(task)))).valid


def test_the_search_ends_with_its_states_or_its_time():
    assert search(house("(and (bright) (at a))")) is None
    assert search(house("(bright)"), most_states=1) is None
    with pytest.raises(OutOfTimeError):
        search(house("(bright)"), Budget(-1))


def test_a_search_that_is_left_and_taken_up_again_finds_the_same_plan():
    task = house("(bright)")
    resumed, turns = Search(space_of(task), task.initial, [task.problem.goal]), 0
    while not resumed.is_over:
        resumed.run(1)
        turns += 1
    assert turns > 2
    assert resumed.plan == search(task)


def test_steps_that_the_goal_does_not_need_are_removed():
    task, there, back = house("(at b)"), Step("go", ("a", "b")), Step("go", ("b", "a"))
    plan = [Step("switch", ("a",)), there, back, there]
    assert shortened(space_of(task), task.initial, plan, [task.problem.goal]) == [there]


MAINS = parse_domain("""(define (domain mains) (:requirements :adl :derived-predicates) (:constants a)
  (:predicates (on ?x) (wire ?x ?y) (live ?x) (dead ?x) (safe ?x) (marked ?x))
  (:derived (live ?x) (and (on ?x) (or (= ?x a) (exists (?y) (and (wire ?y ?x) (live ?y))))))
  (:derived (dead ?x) (not (live ?x)))
  (:derived (safe ?x) (forall (?y) (imply (wire ?x ?y) (and (dead ?y) (or (safe ?y) (marked ?y))))))
  (:action flip :parameters (?x) :precondition (imply (marked ?x) (exists (?x) (live ?x)))
    :effect (and (when (on ?x) (not (on ?x))) (when (not (on ?x)) (on ?x))))
  (:action mark :parameters (?x) :precondition (or (safe ?x) (not (dead ?x)))
    :effect (and (marked ?x) (forall (?y) (when (or (live ?y) (wire ?y ?x)) (not (marked ?y)))))))""")


@pytest.mark.parametrize("seed", range(5))
def test_the_ground_task_agrees_with_the_evaluator_along_a_random_walk(seed):
    random = Random(seed)
    wires = " ".join(f"(wire {x} {y})" for x in "abcd" for y in "abcd" if random.random() < 0.3)
    text = f"(define (problem p) (:domain mains) (:objects b c d) (:init {wires}) (:goal (safe a)))"
    task = Task(MAINS, parse_problem(text, MAINS))
    space, world, facts = space_of(task), World(task), task.initial
    state = space.state_of(facts)
    for _ in range(60):
        allowed = space.applicable(state)
        assert list(map(space.step, allowed)) == world.applicable()
        chosen = random.choice(allowed)
        state, facts = space.successor(state, chosen), world.apply(space.step(chosen)).applied_to(facts)
        assert state == space.state_of(facts)
