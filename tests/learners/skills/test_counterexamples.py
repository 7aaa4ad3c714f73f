"""Skills for a `forall` and for the negation of a derived atom."""

from itertools import pairwise

import pytest

from relagent import Settings, SkillProgram, Solver, parse_skills, write_skills
from relagent.pddl.reader import parse_domain, parse_problem

HOUSE = parse_domain("""(define (domain house) (:requirements :adl :derived-predicates) (:types room window)
  (:predicates (in ?r - room) (door ?a ?b - room) (has ?r - room ?w - window) (open ?w - window)
               (outer ?w - window) (draughty ?r - room) (armed))
  (:derived (draughty ?r - room) (exists (?w - window) (and (has ?r ?w) (open ?w))))
  (:action walk :parameters (?a ?b - room) :precondition (and (in ?a) (door ?a ?b))
    :effect (and (in ?b) (not (in ?a))))
  (:action shut :parameters (?w - window ?r - room) :precondition (and (in ?r) (has ?r ?w) (open ?w))
    :effect (not (open ?w)))
  (:action arm :parameters () :precondition (forall (?w - window) (imply (outer ?w) (not (open ?w))))
    :effect (armed)))""")


def house(size, goal):
    """Rooms in a row. Each has three open windows, of which two are outer ones."""
    rooms = [f"r{number}" for number in range(size)]
    windows = {f"{room}{side}": room for room in rooms for side in "abc"}
    init = [f"(door {a} {b}) (door {b} {a})" for a, b in pairwise(rooms)]
    init += [f"(has {room} {w}) (open {w})" + f"(outer {w})" * (w[-1] != "c") for w, room in windows.items()]
    objects = f"(:objects {' '.join(rooms)} - room {' '.join(windows)} - window)"
    text = f"(:domain house) {objects} (:init (in r0) {' '.join(init)}) (:goal {goal.format(rooms[-1])})"
    return parse_problem(f"(define (problem p) {text})", HOUSE)


@pytest.mark.parametrize(("goal", "steps"), [("(armed)", 11 + 24 + 1), ("(not (draughty {}))", 11 + 3)])
def test_counterexamples_are_removed_one_by_one_in_a_larger_task(goal, steps):
    solver = Solver(HOUSE, SkillProgram(), Settings(learn=True))
    assert all(solver.solve(house(size, goal)).solved for size in (1, 2, 3, 4))
    program = parse_skills(write_skills(solver.knowledge.program, HOUSE), HOUSE)
    assert program == solver.knowledge.program
    alone = Solver(HOUSE, program, Settings(means_ends=False, search=False))
    assert len(alone.solve(house(12, goal)).steps) == steps


@pytest.mark.parametrize(
    ("goal", "steps"),
    [
        ("(or (not (open {}a)) (not (open r2b)))", 2 + 1),
        ("(imply (open r1a) (in {}))", 1 + 1),
        ("(exists (?w - window) (and (has r3 ?w) (outer ?w) (not (open ?w))))", 3 + 1),
        ("(not (exists (?w - window) (and (has r3 ?w) (open ?w))))", 3 + 3),
        ("(forall (?w - window) (imply (and (has r2 ?w) (open ?w)) (not (outer ?w))))", 2 + 2),
        ("(and (or (outer r1c) (in r4)) (not (open r1a)))", 4 + 1),
    ],
)
def test_a_goal_that_is_no_literal_is_met_by_its_nearest_literals(goal, steps):
    solver = Solver(HOUSE, SkillProgram(), Settings(learn=True))
    assert all(
        solver.solve(house(size, "(or (not (open {0}a)) (outer r0c))")).solved for size in (1, 2, 3, 4)
    )
    alone = Solver(HOUSE, solver.knowledge.program, Settings(means_ends=False, search=False))
    assert len(alone.solve(house(12, goal)).steps) == steps


def test_an_exists_with_too_many_cases_is_not_spelt_out():
    goal = "(exists (?a ?b ?c ?d ?e - window) (and (armed) (open ?a) (open ?e)))"
    solution = Solver(HOUSE, SkillProgram(), Settings(means_ends=False, search=False)).solve(house(12, goal))
    assert solution.stuck_on.startswith("(exists")
