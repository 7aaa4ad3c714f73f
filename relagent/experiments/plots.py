"""Figures of results. The same data gives the same bytes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from relagent.errors import InputError, Location
from relagent.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For each format, what keeps the date out of the file.
_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Panel:
    """Scores between 0 and 1: for each name a bar at the mean of its samples, which are drawn as dots."""

    title: str
    samples: Mapping[str, Sequence[float]]
    levels: Mapping[str, float] = field(default_factory=dict)  # lines to compare with


def picture_format(path: Path) -> str:
    """Raises `InputError` for an unknown ending, which is best found out before the work is done."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in _METADATA:
        endings = ", ".join(f".{name}" for name in _METADATA)
        raise InputError(f"expected the name of a picture to end in one of {endings}", Location(str(path)))
    return ending


def bar_panels(title: str, panels: Sequence[Panel]) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(5.5, 3.8 * len(panels)), 4.2), layout="constrained")
    figure.suptitle(title, parse_math=False)
    for position, panel in enumerate(panels, 1):
        axes = figure.add_subplot(1, len(panels), position)
        for place, values in enumerate(panel.samples.values()):
            if values:
                axes.bar(place, fmean(values), width=0.65, color=f"C{place}", alpha=0.75)
                axes.plot([place] * len(values), values, "o", color="black", markersize=3, clip_on=False)
        for style, (name, level) in zip(("--", ":", "-."), panel.levels.items(), strict=False):
            axes.axhline(level, linestyle=style, linewidth=1, color="black", label=f"{name}, {level:.2f}")
        if panel.levels:
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)
        labels = [
            f"{name}\n{fmean(values):.2f}" if values else name for name, values in panel.samples.items()
        ]
        axes.set_xticks(range(len(labels)), labels)
        axes.set(title=panel.title, ylim=(0, 1.02))
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    from matplotlib import rc_context

    kind, content = picture_format(path), BytesIO()
    with rc_context({"svg.hashsalt": "relagent", "text.parse_math": False}):
        figure.savefig(content, format=kind, dpi=130, metadata=_METADATA[kind])
    write_atomically(path, content.getvalue())
