"""A scripted player that searches for a whole solution and then plays it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from relagent.agents.protocols import Decision, Percept
from relagent.pddl.model import Domain, Problem, Step
from relagent.simulators.freecell.layout import Game, Layout

MAX_LAYOUTS = 150_000

RULES = {
    "home": "play-to-foundation",
    "card": "build-on-column",
    "empty": "start-empty-column",
    "cell": "set-aside-in-cell",
}

# The last move, the layout that it was made in, and the moves before it.
_Trail: TypeAlias = "tuple[Step, Layout, _Trail] | None"


class ScriptedPlayer:
    """Searches again whenever it finds the cards elsewhere than its solution has them."""

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._game = Game(problem)
        self._solution: dict[Layout, Step] = {}

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        layout = self._game.layout(percept.facts)
        if layout not in self._solution:
            self._solution = solve(self._game, layout)
        if (step := self._solution.get(layout)) is None:
            return None
        return Decision(step, RULES[step.action.rpartition("-")[2]])

    def memory(self) -> Hashable:
        return None


def solve(game: Game, start: Layout) -> dict[Layout, Step]:
    """The move for each layout on a way to send all cards home, by weighted best-first search.

    Empty if there is no way, or none among the first `MAX_LAYOUTS` layouts.
    """
    frontier: list[tuple[int, int, int, Layout, _Trail]] = [(0, 0, 0, start, None)]
    seen = {_key(start)}
    burials: dict[tuple[str, ...], int] = {}
    while frontier and len(seen) < MAX_LAYOUTS:
        _, _, depth, layout, trail = heappop(frontier)
        if not any(layout.columns) and not any(layout.cells):
            return _unwound(trail)
        for step, after in _worthwhile_moves(game, layout):
            if (key := _key(after)) not in seen:
                seen.add(key)
                priority = depth + _work_left(game, after, burials)
                heappush(frontier, (priority, -len(seen), depth + 1, after, (step, layout, trail)))
    return {}


def _key(layout: Layout) -> Hashable:
    """The order of columns and of cells makes no difference to the game."""
    return tuple(sorted(layout.columns)), tuple(sorted(layout.cells))


def _worthwhile_moves(game: Game, layout: Layout) -> list[tuple[Step, Layout]]:
    moves = []
    for step, after in game.moves(layout):
        # Sending a card home cannot hurt once no card in play could be built on it.
        if step.action.endswith("home") and layout.home.issuperset(game.carried[step.args[0]]):
            return [(step, after)]
        moves.append((step, after))
    return moves


def _work_left(game: Game, layout: Layout, burials: dict[tuple[str, ...], int]) -> int:
    """An overestimate, which trades short solutions for a short search. `burials` is a cache by column."""
    work = 3 * sum(map(bool, layout.cells)) - 5 * len(layout.home)
    for pile in layout.columns:
        if pile not in burials:
            ranks = [game.rank.get(card, 0) for card in pile]
            burials[pile] = sum(rank > min(ranks[:height]) for height, rank in enumerate(ranks) if height)
        work += 5 * burials[pile]
    return work


def _unwound(trail: _Trail) -> dict[Layout, Step]:
    solution = {}
    while trail is not None:
        step, layout, trail = trail
        solution[layout] = step
    return solution
