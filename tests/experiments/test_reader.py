"""Configs: how they expand, what is refused, and the bundled ones."""

from dataclasses import replace
from pathlib import Path

import pytest

from relagent.errors import InputError
from relagent.experiments.reader import read_experiment
from relagent.experiments.runner import run_job

TOY = "study: toy\ntasks: [{domain: domain.pddl}]\n"
BUNDLED = sorted(path for path in Path(__file__).parents[2].glob("configs/*") if path.name != "relagent.yaml")


def test_a_sweep_is_the_product_of_its_lists(toy, config):
    path = config(TOY + "parameters: {rate: [1, 1e-3, 1], sizes: [[3], [4, 5]], note: on}\nseeds: [5, 7]")
    jobs = read_experiment(path, seed=10).jobs()
    assert len(jobs) == 2 * 2 * 2 * 2
    assert {job.seed for job in jobs} == {15, 17}
    assert jobs[-1].parameters == {"rate": 0.001, "sizes": (4, 5), "note": "on"}


def test_quick_replaces_only_what_it_names(toy, config):
    text = "study: toy\ntasks: [{domain: domain.pddl}, {domain: domain.pddl, name: b}]\n"
    path = config(text + "parameters: {rate: [1, 2], note: x}\nquick: {tasks: b, parameters: {rate: 9}}")
    found = read_experiment(path, quick=True).dimensions
    assert (found["task"], found["rate"], found["note"]) == (["b"], [9], ["x"])


def test_quick_cuts_a_config_that_does_not_say_how(toy, config):
    path = config(TOY + "parameters: {rate: [1, 5, 6], note: [a, b, c], sizes: [[1], [2], [3]]}\nseeds: 50")
    jobs = read_experiment(path, quick=True).jobs()
    assert len(jobs) <= 16
    assert {job.parameters["rate"] for job in jobs} == {1, 2}


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (TOY + "seedz: 3", 3, "did you mean 'seeds'"),
        (TOY + "parameters:\n  rte: 3", 4, "did you mean 'rate'"),
        (TOY + "quick:\n  parameters:\n    rte: 3", 5, "did you mean 'rate'"),
        (TOY + "learners:\n- slow\n- fats", 5, "did you mean 'fast'"),
        (TOY + "learners: []", 3, "empty list"),
        (TOY + "parameters: {rate: .nan}", 3, "expected a number"),
        (TOY + "parameters: {sizes: [1, [2]]}", 3, "expected a whole number"),
        (TOY + "seeds: 0", 3, "from 1 to"),
        (TOY + "seeds: 20000", 0, "at most 20,000 jobs, found 40,000"),
        (TOY + "plots: [{measure: cots}]", 3, "did you mean 'cost'"),
        (TOY + "plots: [{measure: cost, x: note}]", 3, "axes trial, rate"),
        (TOY + "paper: [{measure: cost}]", 3, "the key 'value'"),
        (TOY + "paper: [{measure: cost, value: 1, at: {task: tinny}}]", 3, "did you mean 'tiny'"),
        ("", 0, "the key 'study'"),
        ("study: membr", 1, "did you mean 'member'"),
        ("study: toy", 1, "the key 'tasks'"),
        ("study: member\ntasks: power-grid", 2, "makes its own"),
        ("study: toy\ntasks: power-gird", 2, "did you mean 'power-grid'"),
        ("study: toy\ntasks: {domain: gone.pddl}", 2, "a file or folder"),
        ("study: toy\ntasks: {simulator: no-such-world}", 2, "no simulator"),
        ("study: toy\ntasks: {example: power-grid, plans: .}", 2, "no 'plans'"),
        ("study: toy\ntasks:\n- domain: domain.pddl\n- domain: domain.pddl", 4, "'tiny' again"),
        ("study: derived\ntasks: {domain: domain.pddl}", 2, "a task with 'plans'"),
    ],
)
def test_a_mistake_is_shown_at_its_line(toy, config, text, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read_experiment(config(text))
    assert caught.value.location.line == line


def test_a_task_may_be_a_simulator_with_settings(toy, config):
    text = "study: toy\ntasks:\n- simulator: blocks\n  settings:\n    goal: on\n"
    (task,) = read_experiment(config(text)).tasks
    assert (task.name, task.simulator, task.settings) == ("blocks", "blocks", {"goal": "on"})
    with pytest.raises(InputError, match=r":6:.*'colour'"):
        read_experiment(config(text + "    colour: red"))


@pytest.mark.parametrize(
    ("simulator", "sound", "faulty"),
    [
        ("blocks", "blocks: 4", "colour: red"),
        ("blocks", "blocks: 4", "goal: tower"),
        ("blocks", "goal: mixed", "blocks: 2"),
        ("predator-prey", "size: 5", "captures: 0"),
    ],
)
def test_a_bad_setting_is_shown_at_its_own_line(toy, config, simulator, sound, faulty):
    with pytest.raises(InputError) as caught:
        read_experiment(
            config(f"study: toy\ntasks:\n- simulator: {simulator}\n  settings:\n    {sound}\n    {faulty}")
        )
    assert caught.value.location.line == 6


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_a_bundled_config_expands_and_runs(path):
    quick = read_experiment(path, quick=True)
    assert 0 < len(quick.jobs()) < len(read_experiment(path).jobs())
    outcome = run_job(replace(quick, learners=quick.learners[:1]).jobs()[0])
    assert outcome.error is None
    assert all(outcome.rows[-1][plot.measure] is not None for plot in quick.plots)
