"""The predator and prey of Bombini et al. (2009).

The two take turns, and a move into the wall is a turn spent standing. A capture is a move of the predator
that ends on the prey's cell; a prey that walks onto the predator is only seen `under` it. The paper does not
give its teacher's strategy, so the scripted one is ours.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from random import Random
from typing import TYPE_CHECKING

from relagent.agents.protocols import Agent, Decision, Percept, Transition, UnavailableActionError
from relagent.errors import InputError
from relagent.logic.formulas import Atom, Fact
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.reader import parse_domain
from relagent.simulators.option_checks import check_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Cell = tuple[int, int]  # a column from the west, a row from the north

DIRECTIONS = {"north": (0, -1), "east": (1, 0), "south": (0, 1), "west": (-1, 0)}  # clockwise
MAX_SIZE = 1_000_000
_MOST_CELLS_SHOWN = 21
_MOVES = {Step(f"move-{direction}", ("me",)): direction for direction in DIRECTIONS}

DOMAIN = """
(define (domain predator-prey)
  (:requirements :typing)
  (:types predator content)
  (:constants me - predator empty wall prey - content)
  (:predicates (north ?a - predator ?c - content) (east ?a - predator ?c - content)
               (south ?a - predator ?c - content) (west ?a - predator ?c - content)
               (under ?a - predator ?c - content) (hunt-over))
  (:action move-north :parameters (?a - predator))
  (:action move-east :parameters (?a - predator))
  (:action move-south :parameters (?a - predator))
  (:action move-west :parameters (?a - predator)))
"""


class PredatorPrey:
    """A predator that sees only the cells beside it hunts a random prey on a walled grid.

    Each capture is a reward of 1. The hunt goes on from where it happened until there have been `captures`.
    """

    has_model = False
    deterministic = False

    def __init__(self, size: int = 4, captures: int = 1) -> None:
        check_count("size", size, 2, MAX_SIZE)
        check_count("captures", captures, 1)
        self.domain = parse_domain(DOMAIN)
        self._size, self._captures = size, captures
        self.reset()

    def reset(self, seed: int | None = None, task: Problem | None = None) -> Transition:
        seed = self._seed_of(task) if task else seed or 0
        self._random = Random(f"predator-prey {seed}")
        cells = self._random.sample(range(self._size**2), 2)
        self.predator, self.prey = (divmod(cell, self._size) for cell in cells)
        self._trail = [(self.predator, self.prey)]
        self._caught_at: list[Cell] = []
        facts = self._facts()
        self.problem = Problem(f"hunt-{self._size}-{seed}", self.domain.name, {}, facts, Atom("hunt-over"))
        return Transition(Percept(frozenset(facts)))

    def actions(self) -> Sequence[Step]:
        return [] if self._is_over() else list(_MOVES)

    def step(self, action: Step) -> Transition:
        if action not in self.actions():
            offered = ", ".join(map(str, self.actions())) or "none, as the hunt is over"
            raise UnavailableActionError(f"{action} is not among the actions: {offered}")
        self.predator = self._beside(self.predator, _MOVES[action]) or self.predator
        if caught := self.predator == self.prey:
            self._caught_at.append(self.prey)
        if not (over := self._is_over()):
            self.prey = self._beside(self.prey, self._random.choice(list(DIRECTIONS))) or self.prey
        self._trail.append((self.predator, self.prey))
        return Transition(Percept(frozenset(self._facts())), float(caught), over, over)

    def expert(self) -> Agent:
        return ScriptedPredator()

    def view(self) -> str:
        """Of a large grid, the part around the predator."""
        marks = {self.prey: "o", self.predator: "X" if self.predator == self.prey else "P"}
        columns, rows = map(self._shown, self.predator)
        lines = [
            " ".join(marks.get((x, y), "." if self._is_inside((x, y)) else "#") for x in columns)
            for y in rows
        ]
        return "\n".join(
            [*lines, f"P predator, o prey; captures: {len(self._caught_at)} of {self._captures}"]
        )

    def picture(self, percepts: Sequence[Percept]) -> Figure:
        """From the world's own record, as percepts do not say where anyone is."""
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator

        figure = Figure(figsize=(5.5, 5.8), layout="constrained")
        axes = figure.add_subplot(aspect="equal")
        for who, (name, colour, shift) in enumerate((("predator", "C3", -0.08), ("prey", "C0", 0.08))):
            xs, ys = ([cells[who][axis] + shift for cells in self._trail] for axis in (0, 1))
            axes.plot(
                xs, ys, color=colour, alpha=0.7, marker="o", markevery=[0], label=f"{name}, from the dot"
            )
        if self._caught_at:
            axes.plot(*zip(*self._caught_at, strict=True), "k*", markersize=15, label="capture")
        edge = self._size - 0.5
        axes.set(xlim=(-0.5, edge), ylim=(edge, -0.5))
        axes.set_title(f"steps: {len(self._trail) - 1}, captures: {len(self._caught_at)}")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
            if self._size <= _MOST_CELLS_SHOWN:
                axis.set_ticks([line + 0.5 for line in range(self._size)], minor=True)
        axes.grid(which="minor", color="lightgrey")
        figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
        return figure

    def _seed_of(self, task: Problem) -> int:
        """A task's facts are only what the predator sees, so its name has to say which one it is."""
        if not (named := re.fullmatch(rf"hunt-{self._size}-(-?\d+)", task.name)):
            raise InputError(
                f"expected a task of this world, named hunt-{self._size}-SEED, found '{task.name}'"
            )
        return int(named[1])

    def _is_over(self) -> bool:
        return len(self._caught_at) >= self._captures

    def _is_inside(self, cell: Cell) -> bool:
        return min(cell) >= 0 and max(cell) < self._size

    def _beside(self, cell: Cell, direction: str) -> Cell | None:
        across, down = DIRECTIONS[direction]
        neighbour = (cell[0] + across, cell[1] + down)
        return neighbour if self._is_inside(neighbour) else None

    def _facts(self) -> tuple[Fact, ...]:
        seen = {direction: self._beside(self.predator, direction) for direction in DIRECTIONS}
        seen["under"] = self.predator
        contents = {None: "wall", self.prey: "prey"}
        facts: list[Fact] = [(where, "me", contents.get(cell, "empty")) for where, cell in seen.items()]
        return (*facts, ("hunt-over",)) if self._is_over() else tuple(facts)

    def _shown(self, centre: int) -> range:
        first = max(-1, min(centre - _MOST_CELLS_SHOWN // 2, self._size + 1 - _MOST_CELLS_SHOWN))
        return range(first, min(first + _MOST_CELLS_SHOWN, self._size + 1))


class ScriptedPredator:
    """Pounces on a prey in sight, and else patrols the wall. Its choice depends on the percept alone."""

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        """It has nothing to forget."""

    def memory(self) -> None:
        return None

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        def go(direction: str, reason: str) -> Decision:
            return Decision(Step(f"move-{direction}", ("me",)), reason)

        for direction in DIRECTIONS:
            if (direction, "me", "prey") in percept.facts:
                return go(direction, "pounce on the prey")
        clockwise = list(DIRECTIONS)
        for side, ahead in zip(clockwise, clockwise[1:] + clockwise[:1], strict=True):
            if (side, "me", "wall") in percept.facts and (ahead, "me", "empty") in percept.facts:
                return go(ahead, "follow the wall clockwise")
        return go("north", "head for the north wall")
