"""A van takes parcels, one at a time, over a sparse road map."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from benchmarks.annotated.domain import AnnotatedDomain, World, names
from benchmarks.annotated.expert import Choice, ScriptedExpert, act
from relagent.examples import find_example
from relagent.logic.formulas import Fact

Roads = dict[str, set[str]]


def world(items: int, random: Random) -> World:
    places = names("town", 4 + (items + 1) // 2, random)
    parcels = names("parcel", items + random.randint(0, 2 + items // 5), random)
    roads = _roads(places, random)
    whereabouts, goal = [], []
    for index, parcel in enumerate(parcels):
        origin, destination = random.sample(places, 2)
        whereabouts.append(f"(at {parcel} {origin})")
        if index < items:
            goal.append(f"(at {parcel} {destination})")
        elif random.random() < 0.5:  # in place already; the others are not asked for
            goal.append(f"(at {parcel} {origin})")
    init = [
        [f"(van-at {random.choice(places)})", *sorted(whereabouts)],
        sorted(f"(road {place} {other})" for place in places for other in roads[place]),
        sorted(way for place in places for way in _ways_to(place, roads)),
    ]
    return {"place": sorted(places), "parcel": sorted(parcels)}, init, sorted(goal)


def _roads(places: list[str], random: Random) -> Roads:
    """A long, thin tree with a few shortcuts."""
    links = [(places[n], random.choice(places[max(0, n - 3) : n])) for n in range(1, len(places))]
    links += [random.sample(places, 2) for _ in range(len(places) // 5)]
    roads: Roads = {place: set() for place in places}
    for one, other in links:
        roads[one].add(other)
        roads[other].add(one)
    return roads


def _ways_to(target: str, roads: Roads) -> Iterator[str]:
    found = [target]
    for nearer in found:
        for place in sorted(roads[nearer].difference(found)):
            found.append(place)
            yield f"(way {place} {target} {nearer})"


class ScriptedDriver(ScriptedExpert):
    def reached(self, goal: Fact) -> bool:
        match goal:
            case ("deliver" | "bring", parcel):
                return self.holds("at", parcel, self.value("goal:at", parcel))
            case ("fetch", parcel):
                return self.holds("loaded", parcel)
            case ("travel-to", place):
                return self.holds("van-at", place)
        raise ValueError(goal)

    def choose(self, goal: Fact) -> Choice:
        here = self.value("van-at")
        match goal:
            case ():
                return self.any_of("deliver", [(parcel,) for parcel, _ in self.rows("open:at")])
            case ("deliver", parcel):
                return ("bring" if self.holds("loaded", parcel) else "fetch", parcel)
            case ("fetch", parcel):
                place = self.value("at", parcel)
                return act("load", parcel, here) if place == here else ("travel-to", place)
            case ("bring", parcel):
                place = self.value("goal:at", parcel)
                return act("unload", parcel, here) if place == here else ("travel-to", place)
            case ("travel-to", place):
                return act("drive", here, self.value("way", here, place))
        raise ValueError(goal)


DOMAIN = AnnotatedDomain("delivery", find_example("delivery").domain, world, ScriptedDriver)
