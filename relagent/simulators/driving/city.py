"""The static part of the world: four blocks, with two-way streets between nine intersections."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from relagent.simulators.driving.geometry import Box, relative

LANE_WIDTH = 10.0
CROSSINGS_A_SIDE = 3
PLOT_LENGTH = 200
BUILDING_LENGTH, BUILDING_DEPTH, PAVEMENT = 80.0, 40.0, 10.0


@dataclass(frozen=True, slots=True)
class Segment:
    """One direction of a street. Lane 0 is beside the centre line; each lane's line is its left edge."""

    name: str
    box: Box
    origin: str
    destination: str
    lines: tuple[str, ...]

    def point(self, along: float, lane: float) -> complex:
        """In the middle of a lane, `along` feet from the segment's start."""
        return self.box.at(along - self.box.length / 2, (lane + 0.5) * LANE_WIDTH - self.box.width / 2)

    def offset(self, lane: int, point: complex) -> float:
        """How far to the right of a point the lane's line is."""
        return relative(self.point(0, lane - 0.5) - point, self.box.direction)[1]


class City:
    def __init__(self, lanes: int, length: int) -> None:
        self.lanes, self.length = lanes, length
        self.intersections: dict[str, Box] = {}
        self.segments: dict[str, Segment] = {}
        self.buildings: dict[str, Box] = {}
        street = 2 * lanes * LANE_WIDTH
        names = {}
        for number, (north, east) in enumerate(product(range(CROSSINGS_A_SIDE), repeat=2), 1):
            place = complex(east, north)
            names[place] = f"intersection{number}"
            self.intersections[names[place]] = Box(place * (length + street), 1, street, street)
        for place, direction in product(names, (1, 1j, -1, -1j)):
            if place + direction in names:
                self._add_segment(names[place], names[place + direction], direction)

    def _add_segment(self, origin: str, destination: str, direction: complex) -> None:
        name, width = f"segment{len(self.segments) + 1}", self.lanes * LANE_WIDTH
        middle = (self.intersections[origin].centre + self.intersections[destination].centre) / 2
        box = Box(middle - 1j * direction * width / 2, direction, self.length, width)
        lines = tuple(f"{name}-lane{number}" for number in range(1, self.lanes + 1))
        self.segments[name] = Segment(name, box, origin, destination, lines)
        for plot in range(self.length // PLOT_LENGTH):
            ahead = (plot + 0.5) * PLOT_LENGTH - self.length / 2
            centre = box.at(ahead, width / 2 + PAVEMENT + BUILDING_DEPTH / 2)
            building = Box(centre, direction, BUILDING_LENGTH, BUILDING_DEPTH)
            self.buildings[f"building{len(self.buildings) + 1}"] = building

    def exits(self, segment: Segment) -> list[Segment]:
        """Where one may drive on to, without a U-turn."""
        onward = (other for other in self.segments.values() if other.origin == segment.destination)
        return [other for other in onward if other.destination != segment.origin]

    def opposite(self, segment: Segment) -> Segment:
        ends = (segment.destination, segment.origin)
        return next(other for other in self.segments.values() if (other.origin, other.destination) == ends)

    def place_of(self, point: complex) -> str | None:
        """The segment or intersection that a point is on. None is off the road."""
        for segment in self.segments.values():
            if segment.box.contains(point):
                return segment.name
        return next((name for name, box in self.intersections.items() if box.contains(point)), None)
