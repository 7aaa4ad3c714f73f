"""The road around the car as text, and an episode as a map with the controls below it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from relagent.agents.protocols import Percept
from relagent.simulators.driving.city import LANE_WIDTH
from relagent.simulators.driving.geometry import Box, bearing
from relagent.simulators.driving.scene import SELF, Scene
from relagent.simulators.driving.senses import SIGHT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FEET_A_COLUMN, FEET_A_ROW = 2.0, 5.0
SNAPSHOTS = 8


def describe(scene: Scene, status: str) -> str:
    """North is up. The car is `@`, other cars are `o`, buildings `#` and the roadside `.`."""
    own, city = scene.own, scene.city
    place = city.place_of(own.position)
    lines = [f"{place or 'off the road'}: {status}"]
    lines.append(f"speed {own.speed:.1f} ft/s, wheel {own.wheel_angle:+.0f} deg")
    if segment := city.segments.get(place or ""):
        lane = -segment.offset(0, own.position) / LANE_WIDTH
        lines[-1] += f", heading {bearing(own.direction, segment.box.direction):+.1f} deg"
        lines[-1] += f", lane {int(lane) + 1} of {city.lanes} ({(lane % 1 - 0.5) * LANE_WIDTH:+.1f} ft)"
    layers = [("@", own.box), *(("o", car.box) for car in scene.others)]
    layers += [("#", box) for box in city.buildings.values()]
    for road in city.segments.values():
        for number in range(city.lanes):
            middle = road.point(city.length / 2, number - 0.5)
            mark = ("-" if number else "=") if road.box.direction.real else (":" if number else "|")
            thickness = FEET_A_ROW if road.box.direction.real else FEET_A_COLUMN
            layers.append((mark, Box(middle, road.box.direction, city.length, thickness / 2)))
    layers += [(" ", road.box) for road in city.segments.values()]
    layers += [(" ", box) for box in city.intersections.values()]
    near = [(mark, box) for mark, box in layers if box.distance(own.position) < 1.5 * SIGHT]
    # Whole rows and columns, so that the lane lines fall on them.
    column, row = round(own.position.real / FEET_A_COLUMN), round(own.position.imag / FEET_A_ROW)
    for north in range(row + 9, row - 10, -1):
        points = (
            complex(east * FEET_A_COLUMN, north * FEET_A_ROW) for east in range(column - 30, column + 31)
        )
        marks = (next((mark for mark, box in near if box.contains(point)), ".") for point in points)
        lines.append("".join(marks).rstrip())
    return "\n".join(lines)


def draw(scene: Scene, track: Sequence[Sequence[Box]], percepts: Sequence[Percept], status: str) -> Figure:
    """`track` has the boxes of all cars in each cycle, the agent's first."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 7), layout="constrained")
    road, controls = figure.add_subplot(3, 1, (1, 2)), figure.add_subplot(3, 1, 3)
    _draw_city(road, scene)
    last = len(track) - 1
    for cycle in sorted({*range(0, last, last // SNAPSHOTS + 1), last}):
        for number, box in enumerate(track[cycle]):
            _fill(road, box, "#7fb2e5" if number else "#ff9f1c", 0.35 + 0.65 * (cycle + 1) / len(track))
    east, north = [cars[0].centre.real for cars in track], [cars[0].centre.imag for cars in track]
    road.plot(east, north, color="#ff9f1c", linewidth=1)
    road.set(xlim=(min(east) - SIGHT, max(east) + SIGHT), ylim=(min(north) - SIGHT, max(north) + SIGHT))
    road.set(aspect="equal", xlabel="feet", facecolor="#dfe8d5", title=f"{status} after {last} cycles")
    for name, label in (("speed", "speed (ft/s)"), ("wheel-angle", "wheel angle (degrees right)")):
        controls.plot([percept.values[name, SELF] for percept in percepts], label=label)
    controls.set_xlabel("cycle")
    controls.legend()
    return figure


def _draw_city(axes: Axes, scene: Scene) -> None:
    city = scene.city
    for box in (*city.intersections.values(), *(segment.box for segment in city.segments.values())):
        _fill(axes, box, "#55585c")
    for box in city.buildings.values():
        _fill(axes, box, "#b9a58c")
    for segment in city.segments.values():
        for lane in range(city.lanes):
            start, end = segment.point(0, lane - 0.5), segment.point(city.length, lane - 0.5)
            style = "w--" if lane else "y-"
            axes.plot([start.real, end.real], [start.imag, end.imag], style, linewidth=1)


def _fill(axes: Axes, box: Box, colour: str, opacity: float = 1.0) -> None:
    corners = box.corners()
    axes.fill([c.real for c in corners], [c.imag for c in corners], color=colour, alpha=opacity, linewidth=0)
