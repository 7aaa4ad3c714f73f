"""The plots of an experiment: curves with bands, or bars with whiskers, and the paper's figures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from relagent.experiments.experiment import Experiment, PaperFigure, Plot, spelt
from relagent.experiments.study import Value
from relagent.experiments.summary import Cell, Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Group = tuple[tuple[str, Value], ...]  # the values that some cells have in common
_Legend = dict[str, Any]  # what was drawn, by its label
_MARKERS = "os^Dv<>Pph"
_MOST_MARKED = 20  # points on a curve


def draw(experiment: Experiment, plot: Plot, cells: Sequence[Cell]) -> Figure | None:
    """None if no job has the measure."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    cells = [cell for cell in cells if plot.measure in cell.estimates]
    if not cells:
        return None
    telling = _telling_apart(experiment, plot)
    colours = {series: place for place, series in enumerate(_grouped(cells, telling))}
    places, rows, columns = _layout(cells, plot.panels)
    measure, own_x = experiment.study.measures[plot.measure], experiment.study.axis
    with rc_context({"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}):
        size = (max(7.0, 3.3 * columns + 0.6), 2.7 * rows + 1.8)
        figure = Figure(figsize=size, layout="constrained")
        figure.suptitle(experiment.title, wrap=True)
        grid = figure.subplots(rows, columns, sharey=True, squeeze=False)
        legend: _Legend = {}
        for panel, own in _grouped(cells, plot.panels).items():
            axes = grid[places[panel]]
            by_series = _grouped(own, telling)
            if own_x and plot.x != own_x:  # a curve is then represented by its end
                by_series = {series: _ends(each, own_x) for series, each in by_series.items()}
            paper = [p for p in experiment.paper if p.measure == plot.measure and p.applies_to(dict(panel))]
            if plot.x:
                legend |= _curves(axes, plot.measure, plot.x, by_series, colours)
                legend |= _paper_beside_curves(axes, plot.x, by_series, colours, paper)
            else:
                legend |= _bars(axes, plot.measure, by_series, colours, paper)
            axes.set_title(_label(panel), fontsize="medium")
            axes.grid(axis="y", alpha=0.25)
            axes.set_axisbelow(True)
        for axes in grid.flat:
            axes.set_visible(axes.has_data())
        if measure.share:
            grid[0, 0].set_ylim(0, 1.04)
        figure.supylabel(measure.label, fontsize="medium")
        if legend:
            across = max(1, min(len(legend), int(size[0] * 10 / (max(map(len, legend)) + 8))))
            figure.legend(legend.values(), legend, loc="outside lower center", ncols=across, frameon=False)
    return figure


def _telling_apart(experiment: Experiment, plot: Plot) -> list[str]:
    """The dimensions in which the curves or bars of one panel differ, the learner first."""
    names = [name for name in experiment.swept if name not in (plot.x, *plot.panels)]
    return sorted(names, key=lambda name: name != "learner") or ["learner"]


def _grouped(cells: Sequence[Cell], names: Sequence[str]) -> dict[_Group, list[Cell]]:
    groups: dict[_Group, list[Cell]] = {}
    for cell in cells:
        groups.setdefault(tuple((name, cell.case[name]) for name in names), []).append(cell)
    return groups


def _layout(cells: Sequence[Cell], names: Sequence[str]) -> tuple[dict[_Group, tuple[int, int]], int, int]:
    """Each panel's row and column, and how many there are of both."""
    panels = list(_grouped(cells, names))
    if len(names) < 2:
        width = min(len(panels), 4)
        places = {panel: divmod(place, width) for place, panel in enumerate(panels)}
        return places, math.ceil(len(panels) / width), width
    down, across = list(_grouped(cells, names[:-1])), list(_grouped(cells, names[-1:]))
    return {p: (down.index(p[:-1]), across.index(p[-1:])) for p in panels}, len(down), len(across)


def _ends(cells: Sequence[Cell], axis: str) -> list[Cell]:
    curves = _grouped(cells, [name for name in cells[0].case if name != axis])
    return [max(curve, key=lambda cell: _x(cell.case, axis)) for curve in curves.values()]


def _x(case: Mapping[str, Value], axis: str) -> float:
    value = case[axis]
    assert isinstance(value, int | float)
    return value


def _label(group: _Group, separator: str = ", ") -> str:
    return separator.join(v if isinstance(v, str) else f"{name} {spelt(v)}" for name, v in group)


def _interval(each: Estimate) -> tuple[float, float]:
    return (each.mean, each.mean) if each.low is None or each.high is None else (each.low, each.high)


def _curves(
    axes: Axes,
    measure: str,
    x: str,
    by_series: Mapping[_Group, Sequence[Cell]],
    colours: Mapping[_Group, int],
) -> _Legend:
    from matplotlib.ticker import MaxNLocator

    legend: _Legend = {}
    for series, cells in by_series.items():
        points = sorted(((_x(cell.case, x), cell.estimates[measure]) for cell in cells), key=lambda p: p[0])
        xs, place = [at for at, _ in points], colours[series]
        marker = _MARKERS[place % len(_MARKERS)] if len(xs) <= _MOST_MARKED else ""
        means = [each.mean for _, each in points]
        # Hollow markers of different shapes stay visible where curves coincide.
        (legend[_label(series)],) = axes.plot(xs, means, color=f"C{place}", marker=marker, fillstyle="none")
        lows, highs = zip(*(_interval(each) for _, each in points), strict=True)
        axes.fill_between(xs, lows, highs, color=f"C{place}", alpha=0.13, linewidth=0)
        if all(at == int(at) for at in xs):
            axes.xaxis.set_major_locator(
                MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
            )
    axes.set_xlabel(x)
    return legend


def _paper_beside_curves(
    axes: Axes,
    x: str,
    by_series: Mapping[_Group, Sequence[Cell]],
    colours: Mapping[_Group, int],
    paper: Sequence[PaperFigure],
) -> _Legend:
    """A star for a figure at some x, else a dashed line; in a curve's colour if it is for that one alone."""
    legend: _Legend = {}
    for number, figure in enumerate(paper):
        cases = {s: {**cells[0].case, x: figure.at.get(x, 0)} for s, cells in by_series.items()}
        matching = [series for series, case in cases.items() if figure.applies_to(case)]
        if not matching:
            continue
        own = len(matching) == 1 and len(colours) > 1
        colour = f"C{colours[matching[0]]}" if own else "black"
        label = f"{_label(matching[0])}: {figure.label}" if own else figure.label
        if x in figure.at:
            # Of equal figures the first is drawn larger, so that it shows behind the others.
            hidden = any((p.low, p.at.get(x)) == (figure.low, figure.at[x]) for p in paper[number + 1 :])
            legend[label] = _mark(axes, _x(figure.at, x), figure, colour, 17 if hidden else 10)
        else:
            legend[label] = axes.axhline((figure.low + figure.high) / 2, color=colour, linestyle="--")
            axes.axhspan(figure.low, figure.high, color=colour, alpha=0.08, linewidth=0)
    return legend


def _bars(
    axes: Axes,
    measure: str,
    by_series: Mapping[_Group, Sequence[Cell]],
    colours: Mapping[_Group, int],
    paper: Sequence[PaperFigure],
) -> _Legend:
    legend, labels = {}, []
    for place, (series, (cell, *_)) in enumerate(by_series.items()):
        each = cell.estimates[measure]
        axes.bar(place, each.mean, width=0.55, color=f"C{colours[series]}", alpha=0.75)
        axes.vlines(place, *_interval(each), color="black")
        labels.append(
            _label(series, "\n") + (f"\n{each.mean:.2f}" if each.mean < 100 else f"\n{each.mean:.0f}")
        )
        for figure in paper:
            if figure.applies_to(cell.case):
                legend[figure.label] = _mark(axes, place + 0.42, figure, "dimgray")
    axes.set_xticks(range(len(labels)), labels, rotation=90 if len(labels) > 7 else 0)
    return legend


def _mark(axes: Axes, x: float, figure: PaperFigure, colour: str, size: int = 10) -> Any:
    middle, reach = (figure.low + figure.high) / 2, (figure.high - figure.low) / 2
    return axes.errorbar(
        x, middle, reach or None, fmt="*", color=colour, markersize=size, capsize=3, zorder=3
    )
