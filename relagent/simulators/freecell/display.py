"""A layout as text, and a game as a row of snapshots."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from relagent.simulators.freecell.layout import Game, Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SNAPSHOTS = 4
SYMBOLS = {"clubs": "♣", "diamonds": "♦", "hearts": "♥", "spades": "♠"}
FACES = {1: "A", 11: "J", 12: "Q", 13: "K"}


def describe(game: Game, layout: Layout) -> str:
    def row(cards: Sequence[str], gap: str) -> str:
        return " ".join(f"{card or gap:<4}" for card in cards).rstrip()

    lines = [f"cells  {row(layout.cells, '.')}", f"home   {row(_home_tops(game, layout), '.')}", ""]
    lines.append(row([str(number) for number in range(1, len(layout.columns) + 1)], ""))
    lines += [row(cards, "") for cards in zip_longest(*layout.columns, fillvalue="")]
    return "\n".join(lines)


def draw(game: Game, layouts: Sequence[Layout]) -> Figure:
    from matplotlib.figure import Figure

    moments = sorted({round(part * (len(layouts) - 1) / (SNAPSHOTS - 1)) for part in range(SNAPSHOTS)})
    depth = max(len(pile) for moment in moments for pile in (*layouts[moment].columns, ()))
    width = max(len(game.columns), len(game.cells) + len(game.suits) + 0.5)
    figure = Figure(figsize=(0.42 * width * len(moments), 1.6 + 0.25 * depth), layout="constrained")
    for place, moment in enumerate(moments, 1):
        axes, layout = figure.add_subplot(1, len(moments), place), layouts[moment]
        for left, card in enumerate(layout.cells):
            _draw_card(axes, game, card, left, 0)
        for left, card in enumerate(_home_tops(game, layout), -len(game.suits)):
            _draw_card(axes, game, card, width + left, 0)
        for left, pile in enumerate(layout.columns):
            for height, card in enumerate(pile or ("",)):
                _draw_card(axes, game, card, left, 2.6 + height)
        axes.set(xlim=(-0.2, width + 0.1), ylim=(depth + 5, -0.3), xticks=[], yticks=[], facecolor="#2e6b4a")
        axes.set_title(f"after move {moment}" if moment else "the deal")
    return figure


def _home_tops(game: Game, layout: Layout) -> list[str]:
    return [next((card for card in suit[::-1] if card in layout.home), "") for suit in game.suits.values()]


def _draw_card(axes: Axes, game: Game, card: str, left: float, top: float) -> None:
    from matplotlib.patches import Rectangle

    face, edge = ("white", "black") if card else ("none", "#9cc3ab")
    axes.add_patch(Rectangle((left, top), 0.9, 2, facecolor=face, edgecolor=edge, linewidth=0.7))
    suit = next((name for name, cards in game.suits.items() if card in cards), "")
    label = f"{FACES.get(game.rank[card], game.rank[card])}{SYMBOLS[suit]}" if suit in SYMBOLS else card
    colour = "#c01818" if suit in ("diamonds", "hearts") else "black"
    axes.text(left + 0.45, top + 0.55, label, color=colour, ha="center", va="center", fontsize=9)
