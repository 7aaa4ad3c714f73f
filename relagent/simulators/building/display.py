"""A building as a list of rooms, and an episode as a route through the graph of its doorways."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from relagent.simulators.building.maps import FloorPlan, Whereabouts, distances

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LAYOUT_ROUNDS = 200


def describe(plan: FloorPlan, now: Whereabouts) -> str:
    lines = [f"in {now.room} at {now.node}, holding {', '.join(sorted(now.held)) or 'nothing'}"]
    for room in sorted(plan.rooms, key=lambda name: (len(name), name)):
        items = f" [{', '.join(found)}]" if (found := _items_in(room, now)) else ""
        exits = ", ".join(f"{door} to {beyond}" for door, beyond in plan.exits(room).items())
        lines.append(f"{'@' if room == now.room else ' '} {room}{items}: {exits}")
    return "\n".join(lines)


def draw(plan: FloorPlan, moments: Sequence[Whereabouts]) -> Figure:
    from matplotlib.figure import Figure

    side = 3 + len(plan.rooms) ** 0.5
    figure = Figure(figsize=(1.3 * side, side), layout="constrained")
    axes, places = figure.add_subplot(), _places(plan)

    def connect(start: str, end: str, bend: float, **style: object) -> None:
        arrow = {"connectionstyle": f"arc3,rad={bend}", **style}
        axes.annotate("", places[end], places[start], arrowprops=arrow, zorder=1)

    doorways = Counter((room, to) for room in plan.rooms for to in plan.exits(room).values() if room < to)
    for (room, beyond), count in doorways.items():
        for number in range(count):
            connect(room, beyond, 0.12 * (number - (count - 1) / 2), arrowstyle="-", color="#aaaaaa")
    route = [room for room, _ in groupby(moment.room for moment in moments)]
    for room, beyond in pairwise(route):
        connect(room, beyond, 0.2, arrowstyle="-|>", color="#d95f02", linewidth=2, shrinkA=16, shrinkB=20)
    for room, place in places.items():
        items = _items_in(room, moments[0])
        colour = "#ffd9a8" if moments[-1].held.intersection(items) else "white"
        box = {"facecolor": "#bfe3c0" if room == route[0] else colour, "edgecolor": "#555555"}
        axes.text(*place, "\n".join((room, *items)), ha="center", va="center", fontsize=8, bbox=box)
    axes.update_datalim(list(places.values()))
    axes.margins(0.1)
    axes.set_axis_off()
    axes.set_title(f"{len(moments) - 1} steps; the start is green, rooms of fetched items orange")
    return figure


def _items_in(room: str, now: Whereabouts) -> list[str]:
    return sorted(item for item, place in now.item_room.items() if place == room)


def _places(plan: FloorPlan) -> dict[str, tuple[float, float]]:
    """Rooms have no coordinates, so they are spread until distances follow the number of doors between."""
    import numpy as np

    neighbours = {room: list(plan.exits(room).values()) for room in plan.rooms}
    rows = (distances(neighbours, room) for room in plan.rooms)
    wanted = np.array([[row.get(room, len(row)) for room in plan.rooms] for row in rows], dtype=float)
    weights = np.where(wanted > 0, 1 / np.maximum(wanted, 1) ** 2, 1.0)
    points = np.exp(2j * np.pi * np.arange(len(wanted)) / len(wanted))
    for _ in range(LAYOUT_ROUNDS):
        apart = points[:, None] - points
        pulls = points + wanted * apart / np.maximum(abs(apart), 1e-9)
        points = (weights * pulls).sum(axis=1) / weights.sum(axis=1)
    return {room: (point.real, point.imag) for room, point in zip(plan.rooms, points, strict=True)}
