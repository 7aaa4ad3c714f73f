"""Where the cards lie: the compact form of a state that the search, the view and the picture share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from relagent.logic.formulas import Fact
from relagent.pddl.model import Problem, Step


class Layout(NamedTuple):
    columns: tuple[tuple[str, ...], ...]  # each from its bottom card up
    cells: tuple[str, ...]  # "" for a free one
    home: frozenset[str]


class Game:
    """What no move changes in one problem, and the moves themselves."""

    def __init__(self, problem: Problem) -> None:
        self.columns = [name for name, types in problem.objects.items() if "column" in types]
        self.cells = [name for name, types in problem.objects.items() if "cell" in types]
        self.previous = {fact[1]: fact[2] for fact in problem.init if fact[0] == "follows"}
        self.fits = {fact[1:] for fact in problem.init if fact[0] == "fits"}
        self.carried: dict[str, list[str]] = {card: [] for card in self.previous}
        for card, target in self.fits:
            self.carried.setdefault(target, []).append(card)
        following = {previous: card for card, previous in self.previous.items()}
        self.suits = {
            name: _chain(following.get(name), following)
            for name, types in problem.objects.items()
            if "foundation" in types
        }
        self.rank = {card: rank for suit in self.suits.values() for rank, card in enumerate(suit, 1)}

    def layout(self, facts: Iterable[Fact]) -> Layout:
        upon: dict[str, str] = {}
        home = set()
        for fact in facts:
            if fact[0] in ("on", "bottom", "in-cell"):
                upon[fact[2]] = fact[1]
            elif fact[0] == "home":
                home.add(fact[1])
        columns = tuple(_chain(upon.get(column), upon) for column in self.columns)
        return Layout(columns, tuple(upon.get(cell, "") for cell in self.cells), frozenset(home))

    def moves(self, layout: Layout) -> Iterator[tuple[Step, Layout]]:
        """The legal moves, using only the first free cell and the first empty column: the rest are alike."""
        columns, cells, _ = layout
        for index, card in enumerate(cells):
            if card:
                lifted = layout._replace(cells=_with(cells, index, ""))
                yield from self._placings(card, "cell", self.cells[index], lifted)
        for index, pile in enumerate(columns):
            if pile:
                lifted = layout._replace(columns=(*columns[:index], pile[:-1], *columns[index + 1 :]))
                source, origin = ("column", pile[-2]) if len(pile) > 1 else ("bottom", self.columns[index])
                yield from self._placings(pile[-1], source, origin, lifted)

    def _placings(self, card: str, source: str, origin: str, lifted: Layout) -> Iterator[tuple[Step, Layout]]:
        columns, cells, home = lifted

        def step(kind: str, target: str) -> Step:
            return Step(f"{source}-to-{kind}", (card, origin, target))

        def onto(index: int) -> Layout:
            return Layout((*columns[:index], (*columns[index], card), *columns[index + 1 :]), cells, home)

        if self.previous.get(card) in home:
            yield step("home", self.previous[card]), Layout(columns, cells, home | {card})
        for index, pile in enumerate(columns):
            if pile and pile[-1] != origin and (card, pile[-1]) in self.fits:
                yield step("card", pile[-1]), onto(index)
        if source != "bottom" and () in columns:
            index = columns.index(())
            yield step("empty", self.columns[index]), onto(index)
        if source != "cell" and "" in cells:
            index = cells.index("")
            yield step("cell", self.cells[index]), Layout(columns, _with(cells, index, card), home)


def _with(cells: tuple[str, ...], index: int, card: str) -> tuple[str, ...]:
    return (*cells[:index], card, *cells[index + 1 :])


def _chain(first: str | None, following: dict[str, str]) -> tuple[str, ...]:
    chain: list[str] = []
    while first is not None and first not in chain:  # a problem from a file may hold a cycle
        chain.append(first)
        first = following.get(first)
    return tuple(chain)
