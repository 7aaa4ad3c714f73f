"""Blocks as text and as a picture."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import shorten
from typing import TYPE_CHECKING

from relagent.pddl.model import Problem
from relagent.simulators.blocks.arrangement import Arrangement
from relagent.simulators.storyboard import storyboard

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH = 100
_MOST_DRAWN_UPRIGHT = 16  # a taller tower would not fit a terminal
_MOST_LABELLED = 14


def as_text(state: Arrangement, problem: Problem, gripper: bool) -> str:
    lines = [f"goal: {shorten(str(problem.goal), _WIDTH - 6)}"]
    if gripper:
        lines.append(f"hand: {state.held or 'empty'}")
    cell = max(map(len, problem.objects), default=0)
    height = max(map(len, state.towers), default=0)
    width = len(state.towers) * (cell + 3) - 1
    if height > _MOST_DRAWN_UPRIGHT or width > _WIDTH:
        return "\n".join([*lines, *(f"| {' '.join(tower)}" for tower in state.towers)])
    for level in reversed(range(height)):
        row = (f"[{tower[level]:^{cell}}]" if level < len(tower) else "" for tower in state.towers)
        lines.append(" ".join(block.ljust(cell + 2) for block in row).rstrip())
    return "\n".join([*lines, "=" * width])


def as_picture(frames: Sequence[tuple[int, Arrangement]], problem: Problem, named: Sequence[str]) -> Figure:
    """The blocks that are `named` by the goal get colours of their own."""
    figure, panels = storyboard(f"goal: {shorten(str(problem.goal), 70)}", [step for step, _ in frames])
    columns = _columns([state for _, state in frames])
    width = max(columns.values(), default=0) + 1
    height = max((len(tower) for _, state in frames for tower in state.towers), default=0) + 2
    colours = {block: f"C{index % 10}" for index, block in enumerate(named)}
    for axes, (_, state) in zip(panels, frames, strict=True):
        spots = {
            block: (columns[tower[0]], float(level))
            for tower in state.towers
            for level, block in enumerate(tower)
        }
        if state.held:
            spots[state.held] = (0, height - 1.0)
            axes.plot([0, 0], [height, height + 0.4], color="black", linewidth=3)
        axes.bar(
            [column for column, _ in spots.values()],
            1,
            0.85,
            [level for _, level in spots.values()],
            color=[colours.get(block, "lightgrey") for block in spots],
            edgecolor="black",
            linewidth=0.4,
            alpha=0.8,
        )
        if max(width, height) <= _MOST_LABELLED:
            for block, (column, level) in spots.items():
                axes.text(column, level + 0.5, block, ha="center", va="center", fontsize=7)
        axes.axhline(0, color="black", linewidth=2)
        axes.set(xlim=(-0.6, max(width, 4) - 0.4), ylim=(-0.1, height + 0.4))
    return figure


def _columns(states: Sequence[Arrangement]) -> dict[str, int]:
    """A column for each block that is ever at the bottom, so that a tower stays in its place."""
    bottoms = dict.fromkeys(tower[0] for state in states for tower in state.towers)
    return {block: column for column, block in enumerate(bottoms)}
