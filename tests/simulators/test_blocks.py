from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Percept
from relagent.errors import InputError, LimitError
from relagent.logic.formulas import Atom
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.writer import write_domain, write_problem
from relagent.planning.task import Task, World
from relagent.simulators.blocks import Blocks
from relagent.simulators.blocks.arrangement import Arrangement
from relagent.simulators.blocks.move_queue import MoveQueue
from relagent.simulators.blocks.tasks import GOALS, uniform_arrangement

FORMS = ("gripper", "move")
SIMPLE_GOALS = ("clear", "on", "stack", "unstack")


def distances(domain, problem):
    """From every state to the goal, by breadth-first search in the PDDL model alone."""
    neighbours, goals, frontier = {}, set(), [frozenset(problem.init)]
    program = Task(domain, problem).program
    while frontier:
        if (state := frontier.pop()) not in neighbours:
            task = Task(domain, replace(problem, init=tuple(state)), program)
            world = World(task)
            changes = (task.change(task.firings(step, world.model)) for step in world.applicable())
            neighbours[state] = [change.applied_to(state) for change in changes]
            frontier += neighbours[state]
            if world.model.holds(problem.goal):
                goals.add(state)
    found, depth = {}, 0
    while goals:  # every action can be undone, so the search may run from the goals
        found |= dict.fromkeys(goals, depth)
        goals, depth = {other for state in goals for other in neighbours[state]} - found.keys(), depth + 1
    return found


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("goal", GOALS)
def test_the_optimum_and_the_expert_agree_with_search_in_every_state(form, goal):
    world = Blocks(4, form, goal)
    problem = world.task_for(1)
    found = distances(world.domain, problem)
    assert len(found) == {"move": 73, "gripper": 125}[form]
    for state, distance in found.items():
        task = replace(problem, init=tuple(sorted(state)))
        world.reset(task=task)
        assert world.fewest_steps() == distance
        episode = run_episode(world, world.expert(), task=task)
        assert episode.solved
        assert len(episode.steps) <= distance * (1 if goal in SIMPLE_GOALS else 2)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("goal", GOALS)
def test_the_expert_solves_a_large_task(form, goal):
    world = Blocks(120, form, goal)
    world.reset(3)
    fewest = world.fewest_steps() if goal in SIMPLE_GOALS else None
    episode = run_episode(world, world.expert(), 3)
    assert episode.solved
    assert fewest in (None, len(episode.steps))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("goal", GOALS)
def test_the_expert_chooses_as_a_fresh_one_does_whoever_moves_the_blocks(form, goal):
    world, random = Blocks(9, form, goal), Random(0)
    now, expert, fresh = world.reset(0), world.expert(), world.expert()
    expert.start(world.domain, world.problem)
    for _ in range(300):
        fresh.start(world.domain, world.problem)
        decision = expert.decide(now.percept, world.actions)
        assert decision == fresh.decide(Percept(frozenset(now.percept.facts)), world.actions)
        unseen = random.choice((0, 0, 0, 1, 2)) if decision else 3
        for _ in range(unseen):
            now = world.step(random.choice(world.actions()))
        if decision and decision.action in world.actions() and (not unseen or random.random() < 0.5):
            now = world.step(decision.action)


@pytest.mark.parametrize("goal", ["towers", "stack", "unstack"])
def test_the_experts_work_grows_as_its_plan_does(goal, monkeypatch):
    looks, entry = [], MoveQueue._entry
    monkeypatch.setattr(MoveQueue, "_entry", lambda queue, block: looks.append(block) or entry(queue, block))

    def looks_a_step(blocks):
        looks.clear()
        world = Blocks(blocks, goal=goal)
        steps = run_episode(world, world.expert()).steps
        return len(looks) / len(steps)

    assert looks_a_step(300) < 1.5 * looks_a_step(30)


@pytest.mark.parametrize("goal", GOALS)
def test_no_task_starts_solved(goal):
    world = Blocks(GOALS[goal], "move", goal)
    assert not any(world.reset(seed).solved for seed in range(30))


def test_states_are_uniform():
    random = Random(0)
    counts = Counter(uniform_arrangement("abc", random) for _ in range(6500))
    assert len(counts) == 13
    assert all(420 < count < 580 for count in counts.values())


def test_mixed_goals_have_four_shapes():
    goals = [Blocks(5, goal="mixed").task_for(seed).goal for seed in range(30)]
    assert len({tuple(atom.predicate for atom in goal.parts) for goal in goals}) == 4


@pytest.mark.parametrize("form", FORMS)
def test_written_files_read_back(form):
    world = Blocks(6, form, "towers")
    domain = parse_domain(write_domain(world.domain))
    assert domain == world.domain
    assert not world.domain.notices
    assert parse_problem(write_problem(world.task_for(-2), domain), domain) == world.task_for(-2)


def test_above_and_the_view():
    world = Blocks(3, "move")
    init = Arrangement((("b1", "b2", "b3"),)).facts(gripper=False)
    world.reset(task=replace(world.task_for(0), init=init, goal=Atom("clear", ("b1",))))
    assert world.world.model.holds(Atom("above", ("b3", "b1")))
    assert not world.world.model.holds(Atom("above", ("b1", "b3")))
    assert world.view() == "goal: (clear b1)\n[b3]\n[b2]\n[b1]\n===="


def test_the_optimum_of_large_towers_is_refused():
    world = Blocks(8, goal="towers")
    world.reset(0)
    with pytest.raises(LimitError, match="up to 7 blocks"):
        world.fewest_steps()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"blocks": 1}, "from 2 to"),
        ({"blocks": 2, "goal": "mixed"}, "from 3 to"),
        ({"blocks": 10**9}, "to 10000, not"),
        ({"goal": "tower"}, "did you mean 'towers'"),
        ({"form": "arm"}, "gripper, move"),
    ],
)
def test_bad_options(settings, message):
    with pytest.raises(InputError, match=message):
        Blocks(**settings)
