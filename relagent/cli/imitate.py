"""`relagent imitate`: learn a policy from a teacher's plans, traces or play."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import click

from relagent import (
    Domain,
    Imitation,
    InputError,
    Memory,
    Observation,
    OutsidePlanner,
    assess,
    from_plans,
    from_simulator,
    from_stream,
    from_traces,
    imitate,
    load_attempts,
    load_memory,
    load_traces,
    read_domain,
    read_source,
    save_imitation,
    write_policy,
)
from relagent.agents.trace_files import trace_files
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.environments import WorldChoice, world_options
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.line_input import input_lines
from relagent.cli.messages import explain, explain_cut, warn
from relagent.cli.training import Training, training_options
from relagent.errors import Location, Notice
from relagent.pddl.file_kinds import kind_of, own_folder
from relagent.pddl.syntax import counted

_EPISODES = 20
# Part of the time limit is kept for the test, since a policy that was cut short is the likeliest to fail.
_TESTING_SECONDS, _TESTING_SHARE, _LEAST_TESTING_SECONDS = 2.0, 1 / 3, 0.4
_FAILURES_SHOWN = 3
_ASSESSED = ("agreements", "problems", "solved", "unsolved")


@click.command("imitate")
@click.argument("domain_path", metavar="[DOMAIN]", type=options.PATH, required=False)
@click.argument("source", metavar="[PLANS_OR_TRACES_DIR]", type=options.PATH, required=False)
@options.problems
@options.file("--agent", "Go on from this agent, in its mode.")
@click.option("--strict", is_flag=True, help="Count every action that the teacher passes over as wrong.")
@options.planner
@click.option(
    "--fail-under",
    type=float,
    metavar="X",
    help="Exit with 1 if the share of training problems that the policy solves, from 0 to 1, is below X.",
)
@world_options("Watch this simulator's expert", _EPISODES)
@training_options
def command(
    domain_path: Path | None,
    source: Path | None,
    problems: Path | None,
    agent: Path | None,
    strict: bool,
    planner: str | None,
    fail_under: float | None,
    where: WorldChoice,
    training: Training,
) -> None:
    """Learn a policy from plans or traces, or with `-` from trace steps on standard input.

    The observations are kept in FILE.memory beside the agent, so that --agent FILE can go on from them.

    \b
    Example:
      relagent imitate domain.pddl plans/ -o ferry.agent
      relagent imitate domain.pddl more-plans/ --agent ferry.agent -o ferry.agent
      relagent imitate domain.pddl plans/ --planner fast-downward --fail-under 1 -o ferry.agent
      relagent imitate --sim blocks --set blocks=4 --episodes 30 --strict -o blocks.agent
    """
    if fail_under is not None and not 0 <= fail_under <= 1:
        raise click.UsageError(f"--fail-under expects a share from 0 to 1, found {fail_under:g}")
    outside = None if planner is None else OutsidePlanner.named(planner)
    training.claim_beside(".memory")
    faults: list[InputError] = []
    streamed: list[Observation] = []
    if (world := where.simulator(domain_path or problems, "plans or traces")) is not None:
        domain, shown = world.domain, from_simulator(world, where.episodes or _EPISODES, training.seed)
    else:
        paths = fill_in(
            training.config, ["domain", "plans"], domain=domain_path, plans=source, problems=problems
        )
        domain = read_domain(paths["domain"])
        warn(domain.notices)
        if str(paths["plans"]) == "-":
            training.claim_beside(".partial", ".partial.memory")
            shown = _until_fault(from_stream(domain, input_lines(training.budget)), streamed, faults)
        else:
            shown = _from_files(domain, paths["plans"], paths.get("problems"))
    for flag, value in (("--planner", planner), ("--fail-under", fail_under)):
        if value is not None and not domain.models_actions:
            raise InputError(f"{flag} needs a model, but the actions of '{domain.name}' have no effects")
    earlier = _earlier(agent, domain, training.file) if agent else None
    left = training.budget.left
    try:
        result = imitate(
            domain, shown, strict, earlier, left - min(_TESTING_SECONDS, _TESTING_SHARE * left), outside
        )
    except InputError as fault:
        if not (outside and streamed):
            raise
        faults.append(fault)  # the planner's, which must not cost the steps that were read
        result = imitate(domain, streamed, strict, earlier, training.budget.left)
    with interrupt_postponed():
        if faults:
            _rescue(result, earlier, training.file)
            raise faults[0]
        if not result.memory.observations:
            if result.interrupted:
                raise KeyboardInterrupt
            raise InputError("expected at least one step of the teacher to learn from, found none")
        _save(result, training)
    _test_and_report(result, training, fail_under)


def _from_files(domain: Domain, path: Path, problems: Path | None) -> Iterator[Observation]:
    """Of a folder with both traces and plans, the traces."""
    if _holds_traces(own_folder(path, domain)):
        traces = load_traces(domain, path, problems)
        warn(notice for trace in traces for notice in trace.problem.notices)
        return from_traces(domain, traces)
    attempts = load_attempts(domain, path, problems)
    warn(notice for attempt in attempts for notice in attempt.problem.notices)
    return from_plans(domain, attempts)


def _holds_traces(path: Path) -> bool:
    if path.is_dir():
        return bool(trace_files(path))
    return path.is_file() and kind_of(read_source(path).text) == "trace"


def _until_fault(
    observations: Iterable[Observation], kept: list[Observation], faults: list[InputError]
) -> Iterator[Observation]:
    try:
        for observation in observations:
            kept.append(observation)
            yield observation
    except InputError as fault:
        faults.append(fault)


def _earlier(agent: Path, domain: Domain, file: Path | None) -> Memory:
    memory = load_memory(agent, domain)
    if memory.edited:
        message, place = "the agent was edited, but its rules are learned anew from its memory", str(agent)
        if file and file.exists() and file.samefile(agent):
            raise InputError(f"{message}; give -o another file, to keep the edits", Location(place))
        warn([Notice(message, Location(place))])
    return memory


def _rescue(result: Imitation, earlier: Memory | None, file: Path | None) -> None:
    """A stream cannot be read again, so what came before its fault is kept, apart from the output."""
    count = len(result.memory.observations) - (len(earlier.observations) if earlier else 0)
    if file and count:
        result = result.no_worse_than(earlier)
        save_imitation(partial := f"{file}.partial", result.policy, result.memory)
        explain(f"kept the {counted(count, 'observation')} before the error; go on with --agent {partial}")


def _save(result: Imitation, training: Training) -> None:
    kept = "the earlier policy stays, as the one so far was not shown to be as good"
    training.cut_short(result, kept if result.kept_earlier else "this is the policy so far")
    if file := training.file:
        save_imitation(file, result.policy, result.memory)
        explain(f"wrote {file} and {file}.memory")
    else:
        training.show(write_policy(result.policy))
        explain("no memory was saved, so this agent cannot be continued; -o FILE saves one")


def _test_and_report(result: Imitation, training: Training, fail_under: float | None) -> None:
    assessment = None
    try:
        if not result.interrupted:
            seconds = max(training.budget.left, _LEAST_TESTING_SECONDS) if fail_under is None else None
            assessment = assess(result.policy, result.memory, seconds)
    except KeyboardInterrupt:  # the summary is still due, and without -o it carries the agent
        explain_cut(True, "the policy is complete, but untested")
        result = replace(result, interrupted=True)
    with interrupt_postponed():
        observations, rules = len(result.memory.observations), len(result.policy.rules)
        episodes = sum(1 for _ in result.memory.episodes())
        parts = [f"{counted(observations, 'observation')} in {counted(episodes, 'episode')}"]
        parts += [counted(count, name.removesuffix("s")) for name, count in result.revisions.items()]
        explain(", ".join([*parts, counted(rules, "rule")]))
        if assessment:
            explain(f"the policy takes the teacher's action on {assessment.agreements} of {observations}")
        if assessment and assessment.problems:
            explain(f"it solves {assessment.solved} of {counted(assessment.problems, 'training problem')}")
        if assessment and assessment.unsolved:
            _explain_failures(assessment.unsolved)
        if not (assessment or result.interrupted):
            explain("there was no time to try the policy on the training problems")
        summary = {
            "mode": "strict" if result.memory.strict else "default",
            "observations": observations,
            "episodes": episodes,
            **result.revisions,
            "rules": rules,
            **(asdict(assessment) if assessment else dict.fromkeys(_ASSESSED)),
        }
        training.report(result, summary, write_policy(result.policy))
    fine = True
    if fail_under and assessment:
        if not assessment.problems:
            explain("--fail-under is not met: no episode has a goal to try the policy on", "red")
        elif (share := assessment.solved / assessment.problems) < fail_under:
            explain(f"the policy solves a share of {share:.3f}, which is under {fail_under:g}", "red")
        fine = assessment.solved / max(assessment.problems, 1) >= fail_under
    training.exit(result, fine)


def _explain_failures(unsolved: Sequence[Mapping[str, str]]) -> None:
    count = counted(len(unsolved), "training problem")
    explain(f"the policy fails {count}, so expect it to fail on new ones too:", "red")
    for failure in unsolved[:_FAILURES_SHOWN]:
        explain(f"  {failure['name']}: {failure['message']}")
    if len(unsolved) > _FAILURES_SHOWN:
        explain(f"  and {len(unsolved) - _FAILURES_SHOWN} more")
