"""`relagent learn-goals`: learn a goal hierarchy from annotated traces, and from an expert's verdicts."""

from __future__ import annotations

from itertools import count
from pathlib import Path

import click

from relagent import (
    Domain,
    Environment,
    GoalTrainer,
    InputError,
    PddlEnvironment,
    Problem,
    Trace,
    load_problems,
    load_traces,
    read_domain,
    record,
    write_hierarchy,
    write_trace,
)
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.environments import WorldChoice, world_options
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.messages import ask, explain, explain_cut, live_view, warn
from relagent.cli.output import write_result
from relagent.cli.training import Training, training_options
from relagent.errors import Notice
from relagent.files import check_folder, file_name, make_folder, write_atomically
from relagent.pddl.file_kinds import own_folder
from relagent.pddl.syntax import counted
from relagent.simulators.protocol import HasExpert

_EPISODES = 20

_Tasks = list[tuple[int, Problem | None]]  # each as a seed and, in PDDL, a problem


@click.command("learn-goals")
@click.argument("domain_path", metavar="[DOMAIN]", type=options.PATH, required=False)
@click.argument("source", metavar="[TRACES_DIR]", type=options.PATH, required=False)
@click.option("--problems", type=options.PATH, metavar="DIR", help="Look here first for a trace's problem.")
@click.option("--every-concept", is_flag=True, help="Learn all four decision concepts, needed or not.")
@world_options("Watch this simulator's expert", _EPISODES)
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
@training_options
def command(
    domain_path: Path | None,
    source: Path | None,
    problems: Path | None,
    every_concept: bool,
    where: WorldChoice,
    reviewed: str | None,
    person: bool,
    only_failures: bool,
    verdicts: Path | None,
    training: Training,
) -> None:
    """Learn when to select, keep, interrupt and end goals, from traces that say which were pursued.

    Exits with 1 if no rule fits some goal, or if the agent fails on a problem that the expert solved.

    \b
    Example:
      relagent learn-goals domain.pddl traces/ -o delivery.agent
      relagent learn-goals domain.pddl traces/ --review problems/p01.pddl -o delivery.agent
      relagent learn-goals --sim building --episodes 1 --review 20 --only-failures -o fetcher.agent
    """
    if training.file and training.file.exists():
        training.claim_beside(".partial")
    if reviewed is None and (person or only_failures or verdicts):
        raise click.UsageError("--person, --only-failures and --verdicts go with --review")
    if (world := where.simulator(domain_path or problems, "traces")) is not None:
        traces, tasks = _from_simulator(world, where, training.seed, reviewed)
        folder = verdicts or Path("traces")
    else:
        paths = fill_in(training.config, ["domain", "traces"], domain=domain_path, traces=source)
        world = PddlEnvironment(read_domain(paths["domain"]))
        source = own_folder(paths["traces"], world.domain)
        traces, tasks = _from_files(world.domain, source, problems, training.seed, reviewed)
        folder = verdicts or (source if source.is_dir() else source.parent)
    trainer = GoalTrainer(world, traces, every_concept, training.seed)
    warn(trainer.notices)
    if tasks:
        check_folder(folder)
    _learn(trainer, training.budget.left)
    try:
        for done in trainer.reviews(tasks, ask, explain, person, only_failures) if tasks else ():
            path = _save_trace(done.trace, world, folder)
            explain(f"wrote {path}: {counted(done.annotations, 'annotation')}, {done.rejections} rejected")
            if not trainer.result.interrupted:
                _learn(trainer, training.budget.seconds)  # a person's time does not count
    except KeyboardInterrupt:
        trainer.interrupt()
    except InputError:
        if training.file:
            explain(f"the agent from before the error is in {_save(trainer, training.file, cut_short=True)}")
        raise
    _finish(trainer, training)


def _from_simulator(
    world: Environment, where: WorldChoice, seed: int, reviewed: str | None
) -> tuple[list[Trace], _Tasks]:
    if not (reviewed or "0").isdecimal() or len(reviewed or "") > 6:
        raise click.UsageError(f"with --sim, expected a number of tasks for --review, found '{reviewed}'")
    if not isinstance(world, HasExpert):
        raise InputError(f"the simulator '{where.sim}' has no expert to learn from")
    seeds = where.seeds(seed, _EPISODES)
    traces = [record(world, world.expert(), each)[1] for each in seeds]
    return traces, [(seeds.stop + number, None) for number in range(int(reviewed or 0))]


def _from_files(
    domain: Domain, source: Path, problems: Path | None, seed: int, reviewed: str | None
) -> tuple[list[Trace], _Tasks]:
    traces = load_traces(domain, source, problems)
    warn([*domain.notices, *(notice for trace in traces for notice in trace.problem.notices)])
    if reviewed and not domain.models_actions:
        raise InputError(f"the actions of '{domain.name}' have no effects, so a review needs --sim NAME")
    return traces, [(seed, task) for task in (load_problems(domain, [Path(reviewed)]) if reviewed else [])]


def _learn(trainer: GoalTrainer, seconds: float) -> None:
    with live_view() as show:
        trainer.learn(seconds, lambda text: show(f"learning {text}"))


def _finish(trainer: GoalTrainer, training: Training) -> None:
    hierarchy, findings = trainer.result.hierarchy, trainer.result.findings
    with interrupt_postponed():
        cut_short = training.cut_short(trainer.result, "this is the agent so far")
        file = training.file and _save(trainer, training.file, cut_short)
        training.show(agent := write_hierarchy(hierarchy))
    solved: list[bool] = []
    try:
        solved = [] if cut_short else trainer.evaluate(training.budget.left)
    except KeyboardInterrupt:  # the summary is still due, and without -o it carries the agent
        explain_cut(True, "the agent is complete, but untested")
        trainer.interrupt()
    with interrupt_postponed():
        warn(Notice(finding.complaint) for finding in findings if finding.complaint)
        size = f"{counted(len(hierarchy.goals), 'goal')} and {counted(len(hierarchy.rules), 'rule')}"
        explain(f"{size} from {counted(len(trainer.traces), 'trace')}" + (f"; wrote {file}" if file else ""))
        if solved:
            explain(f"the agent solves {sum(solved)} of {counted(len(solved), 'training problem')}")
        summary = {
            "traces": len(trainer.traces),
            "goals": list(hierarchy.goals),
            "rules": len(hierarchy.rules),
            "concepts": [finding.summary() for finding in findings],
            "problems": len(solved),
            "solved": sum(solved),
        }
        training.report(trainer.result, summary, agent)
    training.exit(trainer.result, cut_short or (all(solved) and not any(each.misfits for each in findings)))


def _save(trainer: GoalTrainer, file: Path, cut_short: bool) -> Path:
    """Returns where the agent went."""
    if cut_short and not trainer.may_replace(file):
        explain(f"{file} stays as it was, as the agent so far was not shown to be as good", "yellow")
        file = Path(f"{file}.partial")
    write_result(write_hierarchy(trainer.result.hierarchy), file)
    return file


def _save_trace(trace: Trace, world: Environment, folder: Path) -> Path:
    make_folder(folder)
    name = file_name(trace.problem.name)
    path = next(path for number in count(1) if not (path := folder / f"{name}.review{number}.trace").exists())
    write_atomically(path, write_trace(trace, world.domain))
    return path
