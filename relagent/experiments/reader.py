"""Reading an experiment's config. Every mistake is found before any job runs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from relagent.config import Setting, read_yaml
from relagent.errors import InputError, LimitError, Location
from relagent.experiments.experiment import Experiment, PaperFigure, Plot, spelt
from relagent.experiments.studies import STUDIES, find_study
from relagent.experiments.study import CUT_SHORT, Study, Value
from relagent.experiments.tasks import StudyTask, read_tasks

MAX_JOBS = 20_000
MAX_PANELS = 48

_SWEEP_KEYS = ("learners", "tasks", "parameters", "seeds")
_KEYS = ("title", "study", *_SWEEP_KEYS, "plots", "paper", "quick")
_DEFAULT_SEEDS = 3
_QUICK_JOBS = 16


def read_experiment(path: str | Path, quick: bool = False, seed: int = 0) -> Experiment:
    """The sweep in a YAML file, or its `quick` version. `seed` is added to each of its seeds."""
    root = read_yaml(path)
    entries = root.mapping(_KEYS, required=["study"])
    name = entries["study"].choice(STUDIES, "studies")
    study = find_study(name)
    if study.needs:
        root.mapping(_KEYS, required=["tasks"])
    title = entries["title"].text() if "title" in entries else Path(path).stem
    defaults = {key: [parameter.default] for key, parameter in study.parameters.items()}
    bare = Experiment(title, name, study.learners, [StudyTask()], defaults, range(_DEFAULT_SEEDS))
    full = _with_sweep(bare, entries, Location(root.location.path))
    paper = [_paper_figure(item, full) for item in entries["paper"].items()] if "paper" in entries else []
    if "quick" in entries:
        short = _with_sweep(full, entries["quick"].mapping(_SWEEP_KEYS), entries["quick"].location)
    else:
        short = _cut_down(full)
    chosen = replace(short, title=f"{title} (quick)") if quick else full
    plots = _plots(entries["plots"], chosen) if "plots" in entries else _default_plots(chosen)
    return replace(chosen, seeds=[each + seed for each in chosen.seeds], plots=plots, paper=paper)


def _with_sweep(base: Experiment, entries: Mapping[str, Setting], place: Location) -> Experiment:
    study = base.study
    learners, tasks, parameters, seeds = base.learners, base.tasks, dict(base.parameters), base.seeds
    if "learners" in entries:
        names = (item.choice(study.learners, "learners") for item in entries["learners"].items())
        learners = list(dict.fromkeys(names))
    if "parameters" in entries:
        for key, setting in entries["parameters"].mapping(study.parameters).items():
            parameters[key] = study.parameters[key].sweep(setting)
    if "seeds" in entries:
        seeds = _seeds(entries["seeds"])
    task_count = len(entries["tasks"].items()) if "tasks" in entries else len(tasks)
    if (size := task_count * math.prod(map(len, (learners, seeds, *parameters.values())))) > MAX_JOBS:
        raise LimitError(f"expected a sweep of at most {MAX_JOBS:,} jobs, found {size:,}", place)
    if "tasks" in entries:
        if not study.needs:
            message = f"expected no tasks, as the study '{base.study_name}' makes its own"
            raise InputError(message, entries["tasks"].location)
        tasks = _tasks(entries["tasks"], base)
    return replace(base, learners=learners, tasks=tasks, parameters=parameters, seeds=seeds)


def _tasks(setting: Setting, base: Experiment) -> list[StudyTask]:
    """Under `quick`, the names of tasks above stand for those tasks."""
    known, items = {task.name: task for task in base.tasks if task.name}, setting.items()
    if all(isinstance(item.value, str) and item.value in known for item in items):
        return [known[name] for name in dict.fromkeys(item.value for item in items)]
    return read_tasks(setting, base.study.needs)


def _seeds(setting: Setting) -> Sequence[int]:
    if isinstance(setting.value, list):
        return list(dict.fromkeys(item.integer() for item in setting.items()))
    return range(setting.integer(1, MAX_JOBS))


def _cut_down(full: Experiment) -> Experiment:
    """The first task, each parameter under its ceiling, and as much of the sweep as a few jobs allow."""
    room = _QUICK_JOBS // len(full.learners)
    parameters: dict[str, Sequence[Value]] = {}
    for key, values in full.parameters.items():
        if (ceiling := full.study.quick.get(key)) is not None:
            values = [min(value, ceiling) if isinstance(value, int | float) else value for value in values]
        parameters[key] = list(dict.fromkeys(values))[: 2 if room > 1 else 1]
        room //= len(parameters[key])
    return replace(
        full, tasks=full.tasks[:1], parameters=parameters, seeds=full.seeds[: 2 if room > 1 else 1]
    )


def _steady_measures(study: Study) -> list[str]:
    return [name for name, measure in study.measures.items() if not measure.timed]


def _axes(experiment: Experiment) -> list[str]:
    """What a curve can run along: a job's own x first, then the numeric parameters."""
    study = experiment.study
    numeric = [key for key, each in study.parameters.items() if type(each.default) in (int, float)]
    return [*study.own_axes, *numeric]


def _default_plots(experiment: Experiment) -> list[Plot]:
    swept = [experiment.study.axis, *experiment.swept]
    x = next((axis for axis in _axes(experiment) if axis in swept), None)
    panels = _default_panels(experiment)
    return [Plot(name, name, x, panels) for name in _steady_measures(experiment.study) if name != CUT_SHORT]


def _default_panels(experiment: Experiment) -> tuple[str, ...]:
    return ("task",) if experiment.study.needs and len(experiment.tasks) <= MAX_PANELS else ()


def _plots(setting: Setting, experiment: Experiment) -> list[Plot]:
    plots: dict[str, Plot] = {}
    dimensions = experiment.dimensions
    for item in setting.items():
        entries = item.mapping(("measure", "x", "panels"), required=["measure"])
        measure = entries["measure"].choice(experiment.study.measures, "measures")
        x = entries["x"].choice(_axes(experiment), "axes") if "x" in entries else None
        panels = _default_panels(experiment)
        if "panels" in entries:
            free = [name for name in dimensions if name != x]
            panels = tuple(dict.fromkeys(each.choice(free, "names") for each in entries["panels"].items()))
        if (count := math.prod(len(dimensions[name]) for name in panels)) > MAX_PANELS:
            raise LimitError(f"expected at most {MAX_PANELS} panels, found {count:,}", item.location)
        name = measure if measure not in plots else f"{measure}-{len(plots) + 1}"
        plots[name] = Plot(name, measure, x, panels)
    return list(plots.values())


def _paper_figure(setting: Setting, experiment: Experiment) -> PaperFigure:
    study, dimensions = experiment.study, experiment.dimensions
    entries = setting.mapping(("measure", "value", "at", "label"), required=["measure", "value"])
    ends = [item.number() for item in entries["value"].items()]
    if len(ends) > 2:
        raise entries["value"].mismatch("a number or a range such as [0.6, 0.7]")
    at: dict[str, Value] = {}
    keys = [*dimensions, *study.own_axes]
    for key, entry in (entries["at"].mapping(keys) if "at" in entries else {}).items():
        if key in study.parameters:
            at[key], *others = study.parameters[key].sweep(entry)
            if others:
                raise entry.mismatch("one value")
        elif key == study.axis:
            at[key] = entry.number()
        else:
            known = study.learners if key == "learner" else [spelt(name) for name in dimensions[key]]
            at[key] = entry.choice(known, f"{key}s")
    label = entries["label"].text() if "label" in entries else "the paper"
    return PaperFigure(entries["measure"].choice(study.measures, "measures"), min(ends), max(ends), at, label)
