"""The driving world as an environment: its options, its tasks and its cycle."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from relagent.agents.protocols import Percept, Transition, UnavailableActionError
from relagent.errors import InputError
from relagent.logic.formulas import Atom, Fact, Types, conjuncts
from relagent.pddl.model import Problem, Step
from relagent.pddl.reader import read_domain
from relagent.simulators.driving.display import describe, draw
from relagent.simulators.driving.expert import ScriptedDriver
from relagent.simulators.driving.geometry import Box
from relagent.simulators.driving.scene import SELF, Scene
from relagent.simulators.driving.senses import perceive
from relagent.simulators.driving.vehicles import CONTROLS
from relagent.simulators.option_checks import check_choice, check_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GOALS = ("driving-in-segment", "in-rightmost-lane", "parked")
SETTINGS = ("scene-seed", "scene-lanes", "scene-start-lane", "scene-cars", "scene-length")
MAX_LANES = 5


class Driving:
    """In-city driving with continuous motion: change lanes and park among other cars.

    Lanes count from 1 at the centre line. For `lanes` and `start_lane`, 0 leaves the choice to the seed.
    The reward is 1 at the goal and -1 for a collision or for leaving the road.
    """

    has_model = False
    deterministic = False  # cars out of sight move too, and turn at random

    def __init__(
        self, goal: str = "parked", lanes: int = 3, start_lane: int = 0, cars: int = 8, length: int = 2000
    ) -> None:
        check_choice("goal", goal, GOALS)
        _check_scene(MAX_LANES if lanes == 0 else lanes, start_lane, cars, length)
        self.goal, self.lanes, self.start_lane, self.cars, self.length = goal, lanes, start_lane, cars, length
        self.domain = read_domain(Path(__file__).with_name("domain.pddl"))
        self._problem: Problem | None = None

    @property
    def problem(self) -> Problem:
        if self._problem is None:
            raise RuntimeError("the environment has not been reset")
        return self._problem

    def task_for(self, seed: int) -> Problem:
        """The problem holds the scene's settings as numbers, so it can be written, read and run again."""
        random = Random(f"driving {seed}")
        lanes = self.lanes or random.randint(max(2, self.start_lane), MAX_LANES)
        start_lane = self.start_lane or random.randint(1, lanes - (self.goal != "driving-in-segment"))
        settings = (random.randrange(1_000_000), lanes, start_lane, self.cars, self.length)
        scene = Scene(*settings)
        lines = scene.start.lines
        goal = Atom(self.goal, (SELF, lines[-1]))
        if self.goal == "driving-in-segment":
            line = random.choice(lines[: start_lane - 1] + lines[start_lane:])
            goal = Atom(self.goal, (SELF, scene.start.name, line))
        values: dict[Fact, float] = {(name,): float(v) for name, v in zip(SETTINGS, settings, strict=True)}
        return Problem(f"driving-{seed}", self.domain.name, _objects(scene), (("self", SELF),), goal, values)

    def reset(self, seed: int | None = None, task: Problem | None = None) -> Transition:
        problem = task or self.task_for(seed or 0)
        self.scene = _scene_of(problem)
        self._goal = _goal_of(problem, self.scene)
        self._problem = problem
        self._track: list[list[Box]] = []
        return self._transition(moved=False)

    def actions(self) -> Sequence[Step]:
        return () if self._ended else CONTROLS

    def step(self, action: Step) -> Transition:
        if self._ended:
            raise UnavailableActionError(f"the episode is over: {self.status}")
        if action not in CONTROLS:
            raise UnavailableActionError(f"{action} is none of {', '.join(map(str, CONTROLS))}")
        self.scene.advance(action)
        return self._transition(moved=True)

    def _transition(self, moved: bool) -> Transition:
        scene = self.scene
        self._track.append([car.box for car in (scene.own, *scene.others)])
        percept, mishap = perceive(scene), scene.mishap()
        solved = not mishap and scene.satisfies(self._goal)
        self._ended = solved or bool(mishap)
        self.status = mishap or f"{'reached' if solved else 'aiming for'} ({' '.join(self._goal)})"
        if solved:
            return Transition(Percept({*percept.facts, self._goal}, percept.values), float(moved), True, True)
        return Transition(percept, -1.0 if mishap else 0.0, self._ended)

    def expert(self) -> ScriptedDriver:
        return ScriptedDriver()

    def skills(self) -> str:
        """The concepts and primitive skills that a learner of skills starts from."""
        return Path(__file__).with_name("driver.skills").read_text(encoding="utf-8")

    def view(self) -> str:
        return describe(self.scene, self.status)

    def picture(self, percepts: Sequence[Percept]) -> Figure:
        return draw(self.scene, self._track, percepts, self.status)


def _check_scene(lanes: int, start_lane: int, cars: int, length: int) -> None:
    check_count("lanes", lanes, 2, MAX_LANES)
    check_count("start_lane", start_lane, 0, lanes)
    check_count("cars", cars, 0, 60)
    check_count("length", length, 200, 10_000)


def _scene_of(problem: Problem) -> Scene:
    for name in SETTINGS:
        if not float(problem.function_values.get((name,), 0.5)).is_integer():
            raise InputError(f"the driving problem '{problem.name}' needs a whole number for ({name})")
    seed, lanes, start_lane, cars, length = (int(problem.function_values[name,]) for name in SETTINGS)
    _check_scene(lanes, start_lane, cars, length)
    check_count("start_lane", start_lane, 1, lanes)
    return Scene(seed, lanes, start_lane, cars, length)


def _goal_of(problem: Problem, scene: Scene) -> Fact:
    reachable: set[Fact] = set()
    for segment in scene.city.segments.values():
        reachable.update(("driving-in-segment", SELF, segment.name, line) for line in segment.lines)
        reachable.update((name, SELF, segment.lines[-1]) for name in ("in-rightmost-lane", "parked"))
    match list(conjuncts(problem.goal)):
        case [Atom(predicate, args)] if (predicate, *args) in reachable:
            return (predicate, *args)
    raise InputError(
        f"the goal of a driving problem is one atom of {', '.join(GOALS)}, "
        f"with '{SELF}' and a lane that suits it, not {problem.goal}"
    )


def _objects(scene: Scene) -> dict[str, Types]:
    city = scene.city
    kinds = {
        "vehicle": [car.name for car in (scene.own, *scene.others)],
        "road": list(city.segments),
        "line": [line for segment in city.segments.values() for line in segment.lines],
        "junction": list(city.intersections),
        "house": list(city.buildings),
    }
    return {name: (kind,) for kind, names in kinds.items() for name in names}
