"""What the driver perceives, in terms centred on its own car."""

from __future__ import annotations

from itertools import pairwise
from math import degrees

from relagent.agents.protocols import Percept
from relagent.logic.formulas import Fact
from relagent.simulators.driving.city import Segment
from relagent.simulators.driving.geometry import Box, bearing, relative
from relagent.simulators.driving.scene import DIGITS, SELF, Scene
from relagent.simulators.driving.vehicles import OwnCar

SIGHT = 60.0  # feet, to the nearest point of a thing


def perceive(scene: Scene) -> Percept:
    city, own = scene.city, scene.own
    sight = _Sight(own)
    for kind, boxes in (("intersection", city.intersections), ("building", city.buildings)):
        for name, box in boxes.items():
            sight.look_at(kind, name, box)
    for segment in city.segments.values():
        sight.look_along(segment)
    visible = [car for car in scene.others if sight.look_at("car", car.name, car.box, car.velocity)]
    for vehicle in (own, *visible):
        place = city.place_of(vehicle.position) or ""
        for kind in ("segment", "intersection"):
            if (kind, place) in sight.facts:
                sight.facts.add((f"in-{kind}", vehicle.name, place))
    # Adding 0.0 turns a negative zero into a plain one.
    values = {key: round(value, DIGITS) + 0.0 for key, value in sight.values.items()}
    return Percept(frozenset(sight.facts), values)


class _Sight:
    def __init__(self, own: OwnCar) -> None:
        self._own = own
        self.facts: set[Fact] = {("self", SELF)}
        self.values: dict[Fact, float] = {("speed", SELF): own.speed, ("wheel-angle", SELF): own.wheel_angle}

    def look_at(self, kind: str, name: str, box: Box, velocity: complex = 0) -> bool:
        """Note the polar coordinates of a thing's centre and their rates, if any of it is in sight."""
        own = self._own
        towards = box.centre - own.position
        if abs(towards) > SIGHT + box.length + box.width or box.distance(own.position) > SIGHT:
            return False
        distance = max(abs(towards), 1e-6)
        receding, passing = relative(velocity - own.velocity, towards / distance)
        self.facts.add((kind, name))
        self.values["distance", name] = distance
        self.values["angle", name] = bearing(towards, own.direction)
        self.values["relative-velocity", name] = receding
        self.values["angular-velocity", name] = degrees(passing / distance - own.turn_rate)
        return True

    def look_along(self, segment: Segment) -> None:
        """A segment in sight shows all its lines, or a lane might seem to be the last when it is not."""
        own = self._own
        if segment.box.distance(own.position) > SIGHT:
            return
        self.facts.add(("segment", segment.name))
        self.values["heading-error", segment.name] = bearing(own.direction, segment.box.direction)
        if ("intersection", segment.destination) in self.facts:
            self.facts.add(("leads-to", segment.name, segment.destination))
        for lane, line in enumerate(segment.lines):
            self.facts.update((("lane-line", line), ("line-of", line, segment.name)))
            self.values["offset", line] = segment.offset(lane, own.position)
        self.facts.update(("right-of", right, line) for line, right in pairwise(segment.lines))
