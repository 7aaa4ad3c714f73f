"""The game's options and its deals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Percept
from relagent.errors import InputError
from relagent.logic.formulas import And, Atom, Fact
from relagent.pddl.model import Problem
from relagent.pddl.reader import read_domain
from relagent.simulators.freecell.display import describe, draw
from relagent.simulators.freecell.expert import ScriptedPlayer
from relagent.simulators.freecell.layout import Game
from relagent.simulators.option_checks import check_choice, check_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = {"clubs": "black", "diamonds": "red", "hearts": "red", "spades": "black"}


class FreeCell(PddlEnvironment):
    """FreeCell solitaire with 8 to 52 cards: send every suit home in order.

    An `even` deal goes round the columns; an `uneven` one puts each card on a random column, so that even a
    small pack has buried cards.
    """

    def __init__(self, cards: int = 20, columns: int = 8, cells: int = 4, deal: str = "even") -> None:
        check_count("cards", cards, 8, 52)
        if cards % len(COLOURS):
            raise InputError(f"the option 'cards' takes a multiple of four, not {cards}")
        check_count("columns", columns, 1, 16)
        check_count("cells", cells, 0, 8)
        check_choice("deal", deal, ("even", "uneven"))
        super().__init__(read_domain(Path(__file__).with_name("domain.pddl")))
        self.cards, self.columns, self.cells, self.deal = cards, columns, cells, deal

    def task_for(self, seed: int) -> Problem:
        ranks = range(1, self.cards // len(COLOURS) + 1)
        suits = {suit: [f"{suit[0]}{rank}" for rank in ranks] for suit in COLOURS}
        pack = [card for cards in suits.values() for card in cards]
        piles = self._dealt(pack, Random(f"freecell {seed}"))
        cells = [f"cell{number}" for number in range(1, self.cells + 1)]
        init = _pack_facts(suits) + [("free", cell) for cell in cells]
        for column, pile in piles.items():
            init += [("bottom", pile[0], column), ("clear", pile[-1])] if pile else [("empty", column)]
            init += [("on", card, below) for below, card in pairwise(pile)]
        kinds = {"card": pack, "foundation": list(suits), "cell": cells, "column": list(piles)}
        objects = {name: (kind,) for kind, names in kinds.items() for name in names}
        goal = And(tuple(Atom("home", (cards[-1],)) for cards in suits.values()))
        return Problem(f"freecell-{self.cards}-{seed}", self.domain.name, objects, tuple(init), goal)

    def _dealt(self, pack: Sequence[str], random: Random) -> dict[str, list[str]]:
        piles: list[list[str]] = [[] for _ in range(self.columns)]
        for number, card in enumerate(random.sample(pack, len(pack))):
            (piles[number % self.columns] if self.deal == "even" else random.choice(piles)).append(card)
        return {f"column{number}": pile for number, pile in enumerate(piles, 1)}

    def expert(self) -> ScriptedPlayer:
        return ScriptedPlayer()

    def view(self) -> str:
        game = Game(self.problem)
        return describe(game, game.layout(self.facts))

    def picture(self, percepts: Sequence[Percept]) -> Figure:
        game = Game(self.problem)
        return draw(game, [game.layout(percept.facts) for percept in percepts])


def _pack_facts(suits: dict[str, list[str]]) -> list[Fact]:
    facts: list[Fact] = []
    for suit, cards in suits.items():
        facts.append(("home", suit))
        facts += [("follows", card, previous) for previous, card in pairwise([suit, *cards])]
        for other, targets in suits.items():
            if COLOURS[other] != COLOURS[suit]:
                facts += [("fits", card, target) for card, target in zip(cards, targets[1:], strict=False)]
    return facts
