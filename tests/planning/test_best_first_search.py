import pytest

from relagent.budget import Budget, OutOfTimeError
from relagent.pddl.model import Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning import delete_relaxation
from relagent.planning.best_first_search import best_first_search
from relagent.planning.delete_relaxation import relaxed_operators
from relagent.planning.ff_heuristic import FFHeuristic
from relagent.planning.replay import replay
from relagent.planning.task import Task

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


def operators(task):
    return relaxed_operators(task.domain, task.database([task.initial]), task.problem.goal, Budget())


def search(task, budget=None, **options):
    return best_first_search(task, task.initial, task.problem.goal, budget or Budget(), **options)


def test_only_what_can_be_reached_is_grounded():
    steps = {str(operator.step) for operator in operators(house("(at c)"))}
    assert steps == {"(go a b)", "(go b a)", "(go b c)", "(switch c)"}


def test_a_relaxed_plan_passes_through_rules_and_conditional_effects():
    task = house("(bright)")
    distance, preferred = FFHeuristic(operators(task), [("bright",)], Budget()).estimate(task.initial)
    assert distance == 3
    assert preferred == {Step("go", ("a", "b")), Step("go", ("b", "c")), Step("switch", ("c",))}


@pytest.mark.parametrize("most_rows", [10**6, 0], ids=["grounded", "too large to ground"])
@pytest.mark.parametrize("goal", ["(bright)", "(and (not (at a)) (not (at b)))", "(or (lit c) (lit d))"])
def test_the_plan_found_is_valid(goal, most_rows, monkeypatch):
    monkeypatch.setattr(delete_relaxation, "_MOST_ROWS", most_rows)
    task = house(goal)
    assert replay(task, Plan(tuple(search(task)))).valid


def test_the_search_ends_with_its_states_or_its_time():
    assert search(house("(and (bright) (at a))")) is None
    assert search(house("(bright)"), most_states=2) is None
    with pytest.raises(OutOfTimeError):
        search(house("(bright)"), Budget(-1))
