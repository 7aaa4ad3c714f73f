"""A scripted driver: threshold rules on single attributes, of which the first that applies fires."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from relagent.agents.protocols import Decision, Percept
from relagent.logic.formulas import Atom, conjuncts
from relagent.pddl.model import Domain, Problem, Step
from relagent.simulators.driving.city import LANE_WIDTH
from relagent.simulators.driving.scene import ALIGNED_WITHIN, CENTRED_WITHIN, SELF, STRAIGHT_WITHIN
from relagent.simulators.driving.vehicles import AMOUNTS

CROSSING_ANGLE = 7.0  # degrees; from a steeper one, aligning would carry the car past the lane's middle
STEERAGE_SPEED = 10.0  # feet a second


class ScriptedDriver:
    """Changes lanes within a segment. It does not find its way back to one that it has left."""

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._line = next(part.args[-1] for part in conjuncts(problem.goal) if isinstance(part, Atom))

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        values = percept.values
        segment = next((fact[2] for fact in percept.facts if fact[:2] == ("line-of", self._line)), None)
        if segment is None:
            return None
        to_middle = values["offset", self._line] + LANE_WIDTH / 2
        heading, wheel = values["heading-error", segment], values["wheel-angle", SELF]
        centred, aligned = abs(to_middle) <= CENTRED_WITHIN, abs(heading) <= ALIGNED_WITHIN
        if _closing_on_a_car(percept):
            return Decision(Step("brake"), "keep-distance")
        if not (centred and aligned) and values["speed", SELF] < STEERAGE_SPEED:
            return Decision(Step("accelerate"), "get-moving")
        if not centred:
            rule = "in-lane" if abs(to_middle) > LANE_WIDTH / 2 else "centered-in-lane"
            side = 1 if to_middle > 0 else -1
            if heading * side < CROSSING_ANGLE:
                return Decision(_turn(side, wheel), rule)
            return Decision(Step("straighten" if abs(wheel) > STRAIGHT_WITHIN else "coast"), rule)
        if not aligned:
            return Decision(_turn(-1 if heading > 0 else 1, wheel), "aligned-with-lane-in-segment")
        if abs(wheel) > STRAIGHT_WITHIN:
            return Decision(Step("straighten"), "steering-wheel-straight")
        return Decision(Step("brake"), "stopped")

    def memory(self) -> Hashable:
        return None


def _turn(side: int, wheel: float) -> Step:
    """Bring the wheel a little way to the right (1) or the left (-1), and hold it there."""
    if wheel * side >= AMOUNTS["some"]:
        return Step("coast")
    return Step("steer-right" if side > 0 else "steer-left", ("some",))


def _closing_on_a_car(percept: Percept) -> bool:
    values = percept.values
    cars = (fact[1] for fact in percept.facts if fact[0] == "car")
    return any(
        values["distance", car] < 30
        and abs(values["angle", car]) < 10
        and values["relative-velocity", car] < 0
        for car in cars
    )
