"""The building's options and its tasks."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Percept
from relagent.logic.formulas import And, Atom
from relagent.pddl.model import Problem
from relagent.pddl.reader import read_domain
from relagent.simulators.building.display import describe, draw
from relagent.simulators.building.expert import HIERARCHIES, ScriptedFetcher
from relagent.simulators.building.maps import CORNERS, FloorPlan, Whereabouts, map_facts, random_links
from relagent.simulators.option_checks import check_choice, check_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_ROOMS = 100  # the facts about paths grow with its square
MAX_EXTRA_LINKS = 200
MAX_ITEMS = 200


class Building(PddlEnvironment):
    """Fetch items in a building of rooms, doors and nodes, with an expert that annotates its goals.

    `extra_links` doorways are added to those that just connect the rooms. The goal is to hold `wanted` of
    the `items`. `hierarchy` picks the expert's goals and changes nothing else.
    """

    def __init__(
        self, rooms: int = 6, extra_links: int = 3, items: int = 6, wanted: int = 1, hierarchy: str = "doors"
    ) -> None:
        check_count("rooms", rooms, 2, MAX_ROOMS)
        check_count("extra_links", extra_links, 0, MAX_EXTRA_LINKS)
        check_count("items", items, 1, MAX_ITEMS)
        check_count("wanted", wanted, 1, items)
        check_choice("hierarchy", hierarchy, HIERARCHIES)
        super().__init__(read_domain(Path(__file__).with_name("domain.pddl")))
        self.rooms, self.extra_links, self.items, self.wanted = rooms, extra_links, items, wanted
        self.hierarchy = hierarchy

    def task_for(self, seed: int) -> Problem:
        random = Random(f"building {seed}")
        rooms = [f"room{number}" for number in range(1, self.rooms + 1)]
        init = map_facts(rooms, random_links(rooms, self.extra_links, random))
        places = {f"item{number}": random.choice(rooms) for number in range(1, self.items + 1)}
        for item, room in places.items():
            init += [("contains", room, item), ("item-node", item, f"{room}-{random.choice(CORNERS)}")]
        wanted = random.sample(list(places), self.wanted)
        # Every task takes the agent through at least one door.
        start = random.choice([room for room in rooms if room != places[wanted[0]]])
        init += [("current-room", start), ("at-node", f"{start}-{random.choice(CORNERS)}")]
        objects = {
            name: parameter.types
            for predicate, *names in init
            for name, parameter in zip(names, self.domain.predicates[predicate], strict=True)
        }
        goal = And(tuple(Atom("holding", (item,)) for item in wanted))
        return Problem(f"building-{self.rooms}-{seed}", self.domain.name, objects, tuple(init), goal)

    def expert(self) -> ScriptedFetcher:
        return ScriptedFetcher(self.hierarchy)

    def view(self) -> str:
        return describe(FloorPlan(self.problem.init), Whereabouts(self.facts))

    def picture(self, percepts: Sequence[Percept]) -> Figure:
        return draw(FloorPlan(self.problem.init), [Whereabouts(percept.facts) for percept in percepts])
