"""Rectangles on a plane. Points and directions are complex numbers, in feet."""

from __future__ import annotations

from cmath import phase
from dataclasses import dataclass
from math import degrees


def relative(vector: complex, direction: complex) -> tuple[float, float]:
    """How far a vector goes ahead and to the right, for someone facing the unit vector `direction`."""
    turned = vector * direction.conjugate()
    return turned.real, -turned.imag


def bearing(vector: complex, direction: complex) -> float:
    """Degrees to the right of `direction`, from -180 to 180."""
    return -degrees(phase(vector * direction.conjugate()))


@dataclass(frozen=True, slots=True)
class Box:
    centre: complex
    direction: complex  # a unit vector along the length
    length: float
    width: float

    def at(self, ahead: float, right: float) -> complex:
        return self.centre + self.direction * complex(ahead, -right)

    def corners(self) -> list[complex]:
        signs = ((1, 1), (1, -1), (-1, -1), (-1, 1))
        return [self.at(ahead * self.length / 2, right * self.width / 2) for ahead, right in signs]

    def nearest(self, point: complex) -> complex:
        ahead, right = relative(point - self.centre, self.direction)
        return self.at(clamp(ahead, self.length / 2), clamp(right, self.width / 2))

    def distance(self, point: complex) -> float:
        return abs(self.nearest(point) - point)

    def contains(self, point: complex) -> bool:
        return self.distance(point) < 1e-6

    def overlaps(self, other: Box) -> bool:
        return not (self._has_side_clear_of(other) or other._has_side_clear_of(self))

    def _has_side_clear_of(self, other: Box) -> bool:
        aheads, rights = zip(
            *(relative(c - self.centre, self.direction) for c in other.corners()), strict=True
        )
        return any(
            min(spread) > size / 2 or max(spread) < -size / 2
            for spread, size in ((aheads, self.length), (rights, self.width))
        )


def clamp(value: float, bound: float) -> float:
    return max(-bound, min(bound, value))
