"""A dispatcher finds a vehicle that suits each load, and sends bonded goods through customs."""

from __future__ import annotations

from pathlib import Path
from random import Random

from benchmarks.annotated.domain import AnnotatedDomain, World, names
from benchmarks.annotated.expert import Choice, ScriptedExpert, act
from relagent.logic.formulas import Fact


def world(items: int, random: Random) -> World:
    sites, fleet = names("site", 3 + items // 2, random), names("truck", 3 + items // 5, random)
    loads = names("lot", items + random.randint(0, 1), random)
    # The first vehicle is a reefer on the road, so that every load can be carried.
    reefers = fleet[: 1 + random.randrange(len(fleet) - 1)]
    chilled = [load for load in loads if random.random() < 0.4]
    init = [f"(at {vehicle} {random.choice(sites)})" for vehicle in fleet]
    init += [f"(off-road {vehicle})" for vehicle in fleet[1:] if random.random() < 0.2]
    goal = []
    for index, load in enumerate(loads):
        origin, destination = random.sample(sites, 2)
        init.append(f"(at {load} {origin})")
        if random.random() < 0.35:
            init.append(f"(bonded {load})")
        if index < items:
            goal.append(f"(at {load} {destination})")
    objects = {
        "site": sites,
        "reefer": reefers,
        "flatbed": fleet[len(reefers) :],
        "chilled-goods": chilled,
        "dry-goods": [load for load in loads if load not in chilled],
    }
    return objects, [sorted(init)], sorted(goal)


class ScriptedDispatcher(ScriptedExpert):
    def reached(self, goal: Fact) -> bool:
        match goal:
            case ("ship" | "send", thing, site) | ("haul", thing, _, site):
                return self.holds("at", thing, site)
            case ("pick-up", load, vehicle):
                return self.holds("aboard", load, vehicle)
            case ("clear", load):
                return not self.holds("bonded", load)
        raise ValueError(goal)

    def choose(self, goal: Fact) -> Choice:
        match goal:
            case ():
                return self.any_of("ship", self.rows("open:at"))
            case ("ship", load, site):
                if vehicle := self.value("aboard", load):
                    return ("clear", load) if self.holds("bonded", load) else ("haul", load, vehicle, site)
                able = [(load, vehicle) for vehicle, other in self.rows("can-carry") if other == load]
                near = [row for row in able if self.holds("at", row[1], self.value("at", load))]
                return self.any_of("pick-up", near or able)
            case ("pick-up", load, vehicle):
                site = self.value("at", load)
                arrived = self.holds("at", vehicle, site)
                return act("load", load, vehicle, site) if arrived else ("send", vehicle, site)
            case ("clear", load):
                return ("send", self.value("aboard", load), "customs")
            case ("haul", load, vehicle, site):
                arrived = self.holds("at", vehicle, site)
                return act("unload", load, vehicle, site) if arrived else ("send", vehicle, site)
            case ("send", vehicle, site):
                return act("drive", vehicle, self.value("at", vehicle), site)
        raise ValueError(goal)


DOMAIN = AnnotatedDomain("haulage", Path(__file__).with_suffix(".pddl"), world, ScriptedDispatcher)
