"""An episode as a row of panels, for the pictures of any world."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_COLUMNS = 4
_MOST_LINES = 50
_MOST_CHARACTERS = 100


def chosen_steps(frames: int) -> list[int]:
    """Evenly spaced, with the first and the last."""
    if frames <= _MOST_PANELS:
        return list(range(frames))
    return [round(index * (frames - 1) / (_MOST_PANELS - 1)) for index in range(_MOST_PANELS)]


def storyboard(
    title: str, steps: Sequence[int], panel: tuple[float, float] = (2.6, 2.4)
) -> tuple[Figure, list[Axes]]:
    """A figure with an empty panel, of the given size in inches, for each step."""
    from matplotlib.figure import Figure

    columns = min(_COLUMNS, len(steps))
    rows = -(-len(steps) // columns)
    figure = Figure(figsize=(max(5.5, panel[0] * columns), panel[1] * rows + 0.4), layout="constrained")
    figure.suptitle(title, parse_math=False)
    panels = [figure.add_subplot(rows, columns, place) for place in range(1, len(steps) + 1)]
    for axes, step in zip(panels, steps, strict=True):
        axes.set_title(f"after step {step}" if step else "start", fontsize=9)
        axes.set_axis_off()
    return figure, panels


def text_picture(title: str, views: Sequence[str]) -> Figure:
    """For a world with no picture of its own: some of its text views, one given for each state."""
    steps = chosen_steps(len(views))
    texts = [[line[:_MOST_CHARACTERS] for line in views[step].splitlines()[:_MOST_LINES]] for step in steps]
    width = max((len(line) for lines in texts for line in lines), default=0)
    # A character of 8-point monospace takes about 0.07 by 0.14 inches.
    figure, panels = storyboard(
        title, steps, (max(1.4, 0.07 * width + 0.3), 0.14 * max(map(len, texts)) + 0.5)
    )
    for axes, lines in zip(panels, texts, strict=True):
        axes.text(0, 1, "\n".join(lines), family="monospace", fontsize=8, va="top", parse_math=False)
    return figure
