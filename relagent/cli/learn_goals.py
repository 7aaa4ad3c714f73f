"""`relagent learn-goals`: learn a goal hierarchy from annotated traces, and from an expert's verdicts."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from pathlib import Path

import click

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Environment
from relagent.agents.recording import record
from relagent.agents.trace_files import load_traces
from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.defaults import fill_in
from relagent.cli.environments import refuse_simulator_options
from relagent.cli.goals_keeping import may_replace, no_worse
from relagent.cli.goals_report import rehearse, report
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.messages import explain, explain_cut, live_view, warn
from relagent.cli.output import write_result
from relagent.cli.output_paths import agent_file
from relagent.cli.person import Person
from relagent.errors import InputError, Location, Notice
from relagent.files import check_folder, file_name, make_folder, write_atomically
from relagent.learners.goals.formats.hierarchy_file import write_hierarchy
from relagent.learners.goals.learning import GoalLearning, learn_goals
from relagent.learners.goals.reviews import Expert, ScriptedExpert, manages_alone, review
from relagent.pddl.file_kinds import own_folder
from relagent.pddl.folders import load_problems
from relagent.pddl.model import Problem
from relagent.pddl.reader import read_domain
from relagent.pddl.syntax import counted
from relagent.pddl.traces import Trace, write_trace
from relagent.simulators import registry
from relagent.simulators.protocol import HasExpert, Judges

_EPISODES = 20


@dataclass(frozen=True)
class _Lesson:
    world: Environment
    traces: list[Trace]
    to_review: Sequence[tuple[int, Problem | None]]  # each task as a seed and, in PDDL, a problem
    folder: Path  # for the traces of reviews


@click.command("learn-goals")
@click.argument("domain_path", metavar="[DOMAIN]", type=options.PATH, required=False)
@click.argument("source", metavar="[TRACES_DIR]", type=options.PATH, required=False)
@click.option("--problems", type=options.PATH, metavar="DIR", help="Look here first for a trace's problem.")
@click.option("--every-concept", is_flag=True, help="Learn all four decision concepts, needed or not.")
@options.simulator("Watch this simulator's expert")
@options.episodes(_EPISODES)
@click.option(
    "--review",
    "reviewed",
    metavar="PROBLEMS|N",
    help="Then let the agent act on these problems, or on N tasks of the simulator, and judge its proposals.",
)
@click.option("--person", is_flag=True, help="Judge them yourself, though the simulator's expert could.")
@click.option("--only-failures", is_flag=True, help="Review only the tasks that the agent cannot do alone.")
@click.option(
    "--verdicts",
    type=options.FOLDER,
    metavar="DIR",
    help="Save the traces of reviews here.  [default: TRACES_DIR, or traces/]",
)
@options.time_limit
@options.seed
@options.config
@options.summary_as_json
@options.output
def command(
    domain_path: Path | None,
    source: Path | None,
    problems: Path | None,
    every_concept: bool,
    sim: str | None,
    settings: dict[str, str],
    episodes: int | None,
    reviewed: str | None,
    person: bool,
    only_failures: bool,
    verdicts: Path | None,
    time_limit: float | None,
    seed: int,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Learn when to select, keep, interrupt and end goals, from traces that say which were pursued.

    Exits with 1 if no rule fits some goal, or if the agent fails on a problem that the expert solved.

    \b
    Example:
      relagent learn-goals domain.pddl traces/ -o delivery.agent
      relagent learn-goals domain.pddl traces/ --review problems/p01.pddl -o delivery.agent
      relagent learn-goals --sim building --episodes 1 --review 20 --only-failures -o fetcher.agent
    """
    started, file = time.monotonic(), agent_file(output)
    if file and file.exists():
        agent_file(file, ".partial")
    if reviewed is None and (person or only_failures or verdicts):
        raise click.UsageError("--person, --only-failures and --verdicts go with --review")
    if sim is not None:
        if domain_path or problems:
            raise click.UsageError("expected either --sim NAME or a domain with traces, found both")
        lesson = _from_simulator(sim, settings, range(seed, seed + (episodes or _EPISODES)), reviewed)
    else:
        refuse_simulator_options(settings, episodes)
        paths = fill_in(config, ["domain", "traces"], domain=domain_path, traces=source)
        lesson = _from_files(paths["domain"], paths["traces"], problems, reviewed, seed)
    lesson = replace(lesson, traces=_usable(lesson.traces), folder=verdicts or lesson.folder)
    world, traces = lesson.world, lesson.traces
    if lesson.to_review:
        check_folder(lesson.folder)

    def learn(limit: float | None) -> GoalLearning:
        with live_view() as show:
            return learn_goals(
                world.domain, traces, every_concept, limit, seed, lambda text: show(f"learning {text}")
            )

    result = learn(time_limit and max(started + time_limit - time.monotonic(), 1e-9))
    try:
        for reviewed_result in _reviews(lesson, result, lambda: learn(time_limit), person, only_failures):
            result = reviewed_result
    except KeyboardInterrupt:
        result = replace(result, interrupted=True)
    except InputError:
        if file:
            explain(f"the agent from before the error is in {_save(result, traces, file, cut_short=True)}")
        raise
    with interrupt_postponed():
        if file:
            file = _save(result, traces, file, result.interrupted or result.out_of_time)
        elif not as_json:
            write_result(write_hierarchy(result.hierarchy), output)
    solved: list[bool] = []
    try:
        if result.interrupted or result.out_of_time:
            explain_cut(result.interrupted, "this is the agent so far")
        else:
            solved = rehearse(result, world, started + (time_limit or inf))
    except KeyboardInterrupt:  # the summary is still due, and without -o it carries the agent
        explain_cut(True, "the agent is complete, but untested")
        result = replace(result, interrupted=True)
    with interrupt_postponed():
        fine = report(result, traces, solved, as_json, file)
    sys.exit(EXIT_INTERRUPTED if result.interrupted else 0 if fine else 1)


def _save(result: GoalLearning, traces: Sequence[Trace], file: Path, cut_short: bool) -> Path:
    """Returns where the agent went."""
    if cut_short and not may_replace(file, result.hierarchy, traces):
        explain(f"{file} stays as it was, as the agent so far was not shown to be as good", "yellow")
        file = Path(f"{file}.partial")
    write_result(write_hierarchy(result.hierarchy), file)
    return file


def _from_simulator(name: str, settings: dict[str, str], seeds: range, reviewed: str | None) -> _Lesson:
    if not (reviewed or "0").isdecimal() or len(reviewed or "") > 6:
        raise click.UsageError(f"with --sim, expected a number of tasks for --review, found '{reviewed}'")
    world = registry.make(name, settings)
    if not isinstance(world, HasExpert):
        raise InputError(f"the simulator '{name}' has no expert to learn from")
    traces = [record(world, world.expert(), seed)[1] for seed in seeds]
    later = range(seeds.stop, seeds.stop + int(reviewed or 0))
    return _Lesson(world, traces, [(seed, None) for seed in later], Path("traces"))


def _from_files(
    domain_path: Path, source: Path, problems: Path | None, reviewed: str | None, seed: int
) -> _Lesson:
    domain = read_domain(domain_path)
    source = own_folder(source, domain)
    traces = load_traces(domain, source, problems)
    warn([*domain.notices, *(notice for trace in traces for notice in trace.problem.notices)])
    if reviewed and not domain.models_actions:
        raise InputError(f"the actions of '{domain.name}' have no effects, so a review needs --sim NAME")
    tasks = load_problems(domain, [Path(reviewed)]) if reviewed else []
    folder = source if source.is_dir() else source.parent
    return _Lesson(PddlEnvironment(domain), traces, [(seed, task) for task in tasks], folder)


def _reviews(
    lesson: _Lesson,
    result: GoalLearning,
    learn: Callable[[], GoalLearning],
    person: bool,
    only_failures: bool,
) -> Iterator[GoalLearning]:
    """The verdicts on each task join the lesson's traces, and the agent is learned again."""
    if not lesson.to_review:
        return
    world = lesson.world
    expert = _expert(world, result, person)
    for seed, task in lesson.to_review:
        if result.interrupted:
            break
        if only_failures and manages_alone(world, result.hierarchy, seed, task):
            continue
        done = review(world, result.hierarchy, expert, seed, task)
        if has_verdicts := bool(done.trace.steps or done.rejections):
            path = _save_trace(done.trace, world, lesson.folder)
            explain(f"wrote {path}: {counted(done.annotations, 'annotation')}, {done.rejections} rejected")
            lesson.traces.append(done.trace)
        if isinstance(expert, Person) and expert.interrupted:
            result = replace(result, interrupted=True)
        elif has_verdicts:
            result = no_worse(learn(), result, lesson.traces)
        yield result
        if done.stopped:
            break


def _usable(traces: Sequence[Trace]) -> list[Trace]:
    """A trace without annotations would teach the agent to act with no goal, which the others contradict."""
    if not any(trace.steps for trace in traces):
        raise InputError("expected at least one step of the expert to learn from, found none")
    bare = [trace for trace in traces if trace.steps and not any(s.pursuing for s in trace.situations)]
    if len(bare) == sum(bool(trace.steps) for trace in traces):
        advice = "`imitate` suits such data"
        warn([Notice(f"no trace has a :pursuing section, so the agent gets no goals; {advice}")])
        return list(traces)
    warn(
        Notice("the trace has no :pursuing section, and is left out", Location(trace.path)) for trace in bare
    )
    return [trace for trace in traces if not any(trace is other for other in bare)]


def _expert(world: Environment, result: GoalLearning, person: bool) -> Expert:
    script = world.expert() if isinstance(world, HasExpert) and not person else None
    return ScriptedExpert(script) if isinstance(script, Judges) else Person(world, result.hierarchy.goals)


def _save_trace(trace: Trace, world: Environment, folder: Path) -> Path:
    make_folder(folder)
    name = file_name(trace.problem.name)
    path = next(path for number in count(1) if not (path := folder / f"{name}.review{number}.trace").exists())
    write_atomically(path, write_trace(trace, world.domain))
    return path
