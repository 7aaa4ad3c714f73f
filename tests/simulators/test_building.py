from itertools import product

import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Percept
from relagent.logic.formulas import And, Atom, Variable
from relagent.pddl.model import Plan
from relagent.planning.replay import replay
from relagent.planning.task import Task
from relagent.simulators.building import Building
from relagent.simulators.building.maps import FloorPlan

GOALS = {
    "doors": {"go-to-door", "go-through-door"},
    "nested": {"get-item-different-room", "go-to-door", "go-through-door"},
    "nodes": {"go-to-room", "go-to-node-in-room", "go-to-node-next-room"},
}


@pytest.mark.parametrize(("rooms", "extra"), [(2, 0), (6, 3), (6, 12), (6, 24), (13, 3)])
def test_path_doors_are_exactly_those_that_begin_a_shortest_way(rooms, extra):
    plan = FloorPlan(Building(rooms, extra).task_for(1).init)
    assert len(plan.far_side) == 2 * (rooms - 1 + extra)
    away = {
        (a, b): 0 if a == b else 1 if b in plan.exits(a).values() else 99
        for a, b in product(plan.rooms, repeat=2)
    }
    for via, a, b in product(plan.rooms, repeat=3):
        away[a, b] = min(away[a, b], away[a, via] + away[via, b])
    assert max(away.values()) < rooms
    for a, b in away:
        closer = {door for door, beyond in plan.exits(a).items() if away[beyond, b] < away[a, b]}
        assert set(plan.doors_towards(a, b)) == closer


@pytest.mark.parametrize("hierarchy", GOALS)
def test_the_expert_fetches_one_item_at_a_time_and_accepts_its_own_goals(hierarchy):
    world, names = Building(13, wanted=3, hierarchy=hierarchy), set()
    for seed in range(4):
        expert = world.expert()
        episode = run_episode(world, expert, seed)
        assert replay(Task(world.domain, episode.problem), Plan(episode.steps)).valid
        percept, unfinished = world.reset(seed).percept, None
        for decision in episode.decisions:
            stack = decision.pursuing
            assert unfinished in (None, stack[0])
            assert stack[-1] in expert.acceptable_goals(percept, stack[:-1])
            assert expert.acceptable_actions(percept, stack) == [decision.action]
            names.update(goal[0] for goal in stack)
            unfinished = None if decision.action.action == "pick-up" else stack[0]
            percept = world.step(decision.action).percept
            assert sorted(f[0] for f in percept.facts if f[0] in ("at-node", "current-room")) == [
                "at-node",
                "current-room",
            ]
    assert names == {"get-item", "get-item-in-room", *GOALS[hierarchy]}


def test_a_clause_over_the_background_knowledge_gives_the_acceptable_doors():
    world = Building(extra_links=24)
    for seed in range(10):
        percept, expert = world.reset(seed).percept, world.expert()
        expert.start(world.domain, world.problem)
        (parent,) = expert.acceptable_goals(percept)
        body = (
            Atom("current-room", ("?here",)),
            Atom("path", ("?here", "?path")),
            Atom("pathdoor", ("?path", "?door")),
            Atom("destination", ("?path", "?there")),
            Atom("contains", ("?there", parent[1])),
        )
        unknown = tuple(map(Variable, ("?door", "?here", "?path", "?there")))
        table = world.world.model.solve(And(body), unknown=unknown)
        doors = {("go-to-door", row[table.columns.index("?door")]) for row in table.rows}
        assert doors and set(expert.acceptable_goals(percept, [parent])) == doors


def test_the_seed_picks_among_equally_good_doors():
    world = Building(rooms=2, extra_links=2)
    task = world.task_for(0)
    episodes = [run_episode(world, world.expert(), seed, task) for seed in range(20)]
    assert len({episode.steps for episode in episodes}) == 3
    assert {len(episode.steps) for episode in episodes} == {4}


def test_the_expert_does_not_read_through_the_map_in_a_step():
    class Unlisted(frozenset):
        __iter__ = None

    world = Building()
    first = run_episode(world, world.expert(), 0).decisions[0]
    percept, expert = Percept(Unlisted(world.reset(0).percept.facts)), world.expert()
    expert.start(world.domain, world.problem)
    assert expert.decide(percept, world.actions) == first


def test_nothing_is_acceptable_under_a_wrong_goal():
    world = Building()
    percept, expert = Percept(frozenset(world.reset(0).percept.facts)), world.expert()
    expert.start(world.domain, world.problem)
    (parent,) = expert.acceptable_goals(percept)
    assert expert.acceptable_goals(percept, [("get-item", "nothing")]) == []
    assert expert.acceptable_actions(percept, [parent, ("go-to-door", "nowhere")]) == []
