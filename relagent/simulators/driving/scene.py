"""The city with its cars at one moment: how it starts, moves on, and is judged."""

from __future__ import annotations

from cmath import rect
from math import radians
from random import Random

from relagent.logic.formulas import Fact
from relagent.pddl.model import Step
from relagent.simulators.driving.city import LANE_WIDTH, City
from relagent.simulators.driving.geometry import bearing
from relagent.simulators.driving.vehicles import STANDING_GAP, OtherCar, OwnCar

SELF = "me"
START_ALONG, START_SPEED = 40.0, 20.0
DIGITS = 3  # of a percept; goals are judged on the same rounded numbers that the agent sees

# The goals' thresholds, each inclusive.
CENTRED_WITHIN = 2.0  # feet from the middle of the lane
ALIGNED_WITHIN = 2.0  # degrees from the segment's direction
STRAIGHT_WITHIN = 0.5  # degrees of wheel angle
STOPPED_WITHIN = 0.1  # feet a second


class Scene:
    """`start_lane` counts from 1 at the centre line."""

    def __init__(self, seed: int, lanes: int, start_lane: int, cars: int, length: int) -> None:
        self._random = random = Random(f"driving scene {seed}")
        self.city = City(lanes, length)
        self.start = self.city.segments["segment1"]
        position = self.start.point(START_ALONG, start_lane - 1 + random.uniform(-0.1, 0.1))
        direction = self.start.box.direction * rect(1, radians(random.uniform(-1, 1)))
        self.own = OwnCar(SELF, position, direction, START_SPEED)
        self.others: list[OtherCar] = []
        while len(self.others) < cars:
            car = self._new_car(len(self.others) + 1)
            if all(abs(car.position - other.position) > STANDING_GAP for other in (self.own, *self.others)):
                self.others.append(car)

    def _new_car(self, number: int) -> OtherCar:
        """The first pulls away ahead and the second is oncoming, so that even sparse traffic is seen."""
        random, city = self._random, self.city
        if number == 1:
            segment, along = self.start, START_ALONG + random.uniform(40, 55)
        elif number == 2:
            segment, along = city.opposite(self.start), city.length - random.uniform(150, 200)
        else:
            segment = random.choice([other for other in city.segments.values() if other is not self.start])
            along = random.uniform(0, city.length - 1)
        return OtherCar(f"car{number}", segment, random.randrange(city.lanes), along, random.uniform(26, 34))

    def advance(self, control: Step) -> None:
        self.own.drive(control)
        for car in self.others:
            car.drive(self.city, self.own, self.others, self._random)

    def mishap(self) -> str | None:
        box = self.own.box
        for car in self.others:
            if abs(car.position - box.centre) < 2 * box.length and car.box.overlaps(box):
                return f"collided with {car.name}"
        return None if self.city.place_of(box.centre) else "left the road"

    def satisfies(self, goal: Fact) -> bool:
        own, line = self.own, goal[-1]
        segment = self.city.segments.get(self.city.place_of(own.position) or "")
        if segment is None or line not in segment.lines:
            return False
        offset = round(segment.offset(segment.lines.index(line), own.position), DIGITS)
        driving = (
            abs(offset + LANE_WIDTH / 2) <= CENTRED_WITHIN
            and abs(round(bearing(own.direction, segment.box.direction), DIGITS)) <= ALIGNED_WITHIN
            and abs(own.wheel_angle) <= STRAIGHT_WITHIN
        )
        if goal[0] == "driving-in-segment":
            return driving and goal[2] == segment.name
        return driving and line == segment.lines[-1] and (goal[0] != "parked" or own.speed <= STOPPED_WITHIN)
