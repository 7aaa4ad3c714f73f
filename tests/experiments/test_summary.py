"""Confidence intervals, and how they are drawn."""

import pytest

from relagent.experiments.charts import draw
from relagent.experiments.executor import LocalExecutor
from relagent.experiments.reader import read_experiment
from relagent.experiments.runner import Run
from relagent.experiments.summary import Estimate, critical_t, estimate, summarise


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (2, 4.303), (5, 2.571), (30, 2.042), (999, 1.962)])
def test_critical_values_are_those_of_the_tables(freedom, t):
    assert critical_t(freedom) == pytest.approx(t, abs=1e-3)


def test_one_sample_has_no_interval_and_a_share_stays_in_bounds():
    assert estimate([0.5]) == Estimate(0.5, None, None, 1)
    assert estimate([0.25, 0.75], share=True) == Estimate(0.5, 0, 1, 2)


def test_only_a_measure_with_negative_samples_has_an_interval_below_zero():
    assert estimate([1, 3]) == Estimate(2, 0, pytest.approx(14.706, abs=1e-3), 2)
    assert estimate([-1, 1]).low == pytest.approx(-12.706, abs=1e-3)


def test_a_curve_is_drawn_whole_and_as_bars_by_its_end(toy, config, tmp_path):
    text = """
study: toy
tasks: {domain: domain.pddl}
plots: [{measure: cost, x: trial}, {measure: cost}]
paper: {measure: cost, value: 7, at: {learner: fast, trial: 2}}
"""
    experiment = read_experiment(config(text))
    cells = summarise(experiment, Run(experiment, tmp_path).finish(LocalExecutor(1)))
    curves, bars = (draw(experiment, plot, cells) for plot in experiment.plots)
    lines = [line.get_xydata().tolist() for line in curves.axes[0].lines]
    assert lines == [[[1, 2], [2, 3], [3, 4]]] * 2 + [[[2, 7]]]
    assert [text.get_text() for text in curves.legends[0].texts] == ["slow", "fast", "fast: the paper"]
    assert curves.axes[0].collections[0].get_paths()[0].vertices[:, 1].min() == 0  # 2 - 2.48 is cut
    assert [bar.get_height() for bar in bars.axes[0].patches] == [4, 4]
