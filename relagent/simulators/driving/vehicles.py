"""How the agent's car answers its controls, and how the other cars drive themselves."""

from __future__ import annotations

from cmath import rect
from collections.abc import Iterable
from dataclasses import dataclass
from math import radians, tan
from random import Random

from relagent.pddl.model import Step
from relagent.simulators.driving.city import LANE_WIDTH, City, Segment
from relagent.simulators.driving.geometry import Box, clamp, relative

CYCLE = 0.2  # seconds
CAR_LENGTH, CAR_WIDTH, WHEELBASE = 14.0, 6.0, 10.0
TOP_SPEED, SPEED_STEP = 40.0, 1.25  # feet a second
FULL_LOCK, STRAIGHTENING = 35.0, 10.0  # degrees
AMOUNTS = {"little": 1.0, "some": 5.0, "much": 10.0}  # degrees
STANDING_GAP, HEADWAY = 22.0, 1.5  # what other cars keep: feet between centres, and seconds on top

CONTROLS = (
    Step("accelerate"),
    Step("brake"),
    *(Step(side, (amount,)) for side in ("steer-left", "steer-right") for amount in AMOUNTS),
    Step("straighten"),
    Step("coast"),
)


@dataclass
class Vehicle:
    name: str
    position: complex
    direction: complex
    speed: float

    @property
    def box(self) -> Box:
        return Box(self.position, self.direction, CAR_LENGTH, CAR_WIDTH)

    @property
    def velocity(self) -> complex:
        return self.speed * self.direction


@dataclass
class OwnCar(Vehicle):
    """A kinematic bicycle. The speed and the wheel stay as they were last set."""

    wheel_angle: float = 0.0

    @property
    def turn_rate(self) -> float:
        """Radians a second, to the right."""
        return self.speed * tan(radians(self.wheel_angle)) / WHEELBASE

    def drive(self, control: Step) -> None:
        if control.action == "accelerate":
            self.speed = min(TOP_SPEED, self.speed + SPEED_STEP)
        elif control.action == "brake":
            self.speed = max(0.0, self.speed - SPEED_STEP)
        elif control.action == "straighten":
            self.wheel_angle -= clamp(self.wheel_angle, STRAIGHTENING)
        elif control.action != "coast":
            side = 1 if control.action == "steer-right" else -1
            self.wheel_angle = clamp(self.wheel_angle + side * AMOUNTS[control.args[0]], FULL_LOCK)
        # Moving along the mean of the old and the new heading follows the arc closely.
        half_turn = rect(1, -self.turn_rate * CYCLE / 2)
        self.position += self.velocity * half_turn * CYCLE
        self.direction *= half_turn * half_turn


class OtherCar(Vehicle):
    """Keeps to its lane, takes a random exit at each intersection, and slows for what is ahead."""

    def __init__(self, name: str, segment: Segment, lane: int, along: float, speed: float) -> None:
        super().__init__(name, segment.point(along, lane), segment.box.direction, speed)
        self.segment, self.lane, self.cruising_speed = segment, lane, speed
        self._waypoints = [segment.point(segment.box.length, lane)]

    def drive(self, city: City, own: OwnCar, others: Iterable[Vehicle], random: Random) -> None:
        gap = min(self._gap_to(vehicle, vehicle is own) for vehicle in (own, *others))
        safe_speed = max(0.0, (gap - STANDING_GAP) / HEADWAY)
        self.speed = min(self.cruising_speed, self.speed + SPEED_STEP, safe_speed)
        travel = self.speed * CYCLE
        while travel >= (reach := abs(self._waypoints[0] - self.position)):
            travel -= reach
            self.position = self._waypoints.pop(0)
            if not self._waypoints:
                self._turn_into(random.choice(city.exits(self.segment)))
        self.direction = (self._waypoints[0] - self.position) / reach
        self.position += travel * self.direction

    def _gap_to(self, vehicle: Vehicle, is_own: bool) -> float:
        ahead, right = relative(vehicle.position - self.position, self.direction)
        same_way = relative(vehicle.direction, self.direction)[0] > 0.7
        # Nobody passes the agent in the next lane, as it may swerve. Other cars that cross are ignored,
        # since waiting for each other would lock an intersection.
        berth = LANE_WIDTH * (1.5 if is_own and same_way else 0.7)
        return ahead if ahead > 0 and abs(right) < berth and (is_own or same_way) else float("inf")

    def _turn_into(self, segment: Segment) -> None:
        """Lay a curve across the intersection that meets both lanes at a tangent."""
        start, end, forward = self.position, segment.point(0, self.lane), self.segment.box.direction
        bend = start + forward * relative(end - start, forward)[0]
        shares = [tenth / 10 for tenth in range(1, 11)]
        self._waypoints = [(1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end for t in shares]
        self._waypoints.append(segment.point(segment.box.length, self.lane))
        self.segment = segment
