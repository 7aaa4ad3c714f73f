"""The plot of `evaluate`: the scores of each fold, and their means."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Panel:
    """Scores between 0 and 1: for each name a bar at the mean of its samples, which are drawn as dots."""

    title: str
    samples: Mapping[str, Sequence[float]]
    levels: Mapping[str, float] = field(default_factory=dict)  # lines to compare with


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
