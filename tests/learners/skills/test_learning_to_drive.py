"""Acting and learning in a world without a model, from the driving world's initial program."""

import pytest

from relagent.learners.skills.formats.skill_file import initial_program
from relagent.learners.skills.solver.solver import Settings, Solver
from relagent.simulators.driving import Driving

ALONE = Settings(means_ends=False, search=False)


def drive(world, program, settings, seeds):
    solver = Solver(world.domain, program, settings, world.has_model)
    return [solver.solve(world.task_for(seed), world, seed) for seed in seeds]


@pytest.fixture(scope="module")
def learned():
    world = Driving(lanes=3, start_lane=2)
    program = initial_program(world)
    drive(world, program, Settings(learn=True), range(15))
    return program


def test_the_initial_program_defines_the_goals_and_has_no_skill_for_them():
    world = Driving()
    program = initial_program(world)
    defined = {rule.head.predicate for rule in program.concepts}
    assert {"parked", "in-rightmost-lane", "driving-in-segment"} <= defined
    assert program.primitives
    assert not program.skills
    assert not drive(world, program, ALONE, [0])[0].solved


def test_the_learned_hierarchy_is_the_papers(learned):
    def subgoals(head):
        own = (skill for skill in learned.skills if skill.head.predicate == head)
        return {tuple(goal.predicate for goal in skill.subgoals) for skill in own}

    assert ("in-rightmost-lane", "stopped") in subgoals("parked")
    assert subgoals("in-rightmost-lane") == {("driving-in-segment",)}
    steering = ("in-lane", "centered-in-lane", "aligned-with-lane-in-segment", "steering-wheel-straight")
    assert steering in subgoals("driving-in-segment")


@pytest.mark.parametrize(("lanes", "start_lane"), [(2, 1), (3, 1), (4, 2), (5, 1), (5, 4)])
def test_skills_alone_park_on_other_roads(learned, lanes, start_lane):
    world = Driving(lanes=lanes, start_lane=start_lane)
    (solution,) = drive(world, learned, ALONE, [100])
    assert solution.solved
    assert (solution.solver_calls, solution.cycles) == (0, len(solution.steps))
    world.reset(100)
    assert [world.step(step) for step in solution.steps][-1].solved


def test_without_learning_the_solver_is_needed_each_time():
    world = Driving()
    program = initial_program(world)
    for solution in drive(world, program, Settings(), range(3)):
        assert solution.solved
        assert solution.solver_calls >= 1
        assert solution.cycles > len(solution.steps)
    assert not program.skills


def test_skills_alone_stop_when_their_cycles_are_used(learned):
    settings = Settings(means_ends=False, search=False, cycles=5, attempts=2)
    (solution,) = drive(Driving(), learned, settings, [0])
    assert (solution.solved, solution.cycles) == (False, 10)
