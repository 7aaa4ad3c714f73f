"""`relagent imitate`: learn a policy from a teacher's plans, traces or play."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from math import inf
from pathlib import Path

import click

from relagent.agents.policy_file import write_policy
from relagent.agents.trace_files import load_traces, trace_files
from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.defaults import fill_in
from relagent.cli.environments import refuse_simulator_options
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.line_input import input_lines
from relagent.cli.messages import explain, explain_cut, warn
from relagent.cli.output import write_json, write_result
from relagent.cli.output_paths import agent_file
from relagent.errors import InputError, Location, Notice
from relagent.files import read_source
from relagent.learners.imitation import teachers
from relagent.learners.imitation.learning import Assessment, Imitation, assess, imitate, no_worse
from relagent.learners.imitation.memory_file import Memory
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.saving import load_memory, memory_path, save_imitation, was_edited
from relagent.pddl.file_kinds import kind_of, own_folder
from relagent.pddl.folders import load_attempts
from relagent.pddl.model import Domain
from relagent.pddl.reader import read_domain
from relagent.pddl.syntax import counted
from relagent.simulators import registry

_EPISODES = 20


@click.command("imitate")
@click.argument("domain_path", metavar="[DOMAIN]", type=options.PATH, required=False)
@click.argument("source", metavar="[PLANS_OR_TRACES_DIR]", type=options.PATH, required=False)
@options.problems
@click.option("--agent", type=options.PATH, metavar="FILE", help="Go on from this agent, in its mode.")
@click.option("--strict", is_flag=True, help="Count every action that the teacher passes over as wrong.")
@options.simulator("Watch this simulator's expert")
@options.episodes(_EPISODES)
@options.time_limit
@options.seed
@options.config
@options.summary_as_json
@options.output
def command(
    domain_path: Path | None,
    source: Path | None,
    problems: Path | None,
    agent: Path | None,
    strict: bool,
    sim: str | None,
    settings: dict[str, str],
    episodes: int | None,
    time_limit: float | None,
    seed: int,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Learn a policy from plans or traces, or with `-` from trace steps on standard input.

    The observations are kept in FILE.memory beside the agent, so that --agent FILE can go on from them.

    \b
    Example:
      relagent imitate domain.pddl plans/ -o ferry.agent
      relagent imitate domain.pddl more-plans/ --agent ferry.agent -o ferry.agent
      relagent imitate --sim blocks --set blocks=4 --episodes 30 --strict -o blocks.agent
    """
    deadline = time.monotonic() + (time_limit or inf)
    file = agent_file(output, ".memory")
    faults: list[InputError] = []
    if sim is not None:
        if domain_path or problems:
            raise click.UsageError("expected either --sim NAME or a domain with plans or traces, found both")
        world = registry.make(sim, settings)
        domain, shown = world.domain, teachers.from_simulator(world, episodes or _EPISODES, seed)
    else:
        refuse_simulator_options(settings, episodes)
        paths = fill_in(config, ["domain", "plans"], domain=domain_path, plans=source, problems=problems)
        domain = read_domain(paths["domain"])
        warn(domain.notices)
        if str(paths["plans"]) == "-":
            agent_file(output, ".partial", ".partial.memory")
            shown = _until_fault(teachers.from_stream(domain, input_lines(deadline)), faults)
        else:
            shown = _from_files(domain, paths["plans"], paths.get("problems"))
    earlier = _earlier(agent, domain, file) if agent else None
    result = imitate(domain, shown, strict, earlier, max(deadline - time.monotonic(), 1e-9))
    with interrupt_postponed():
        if faults:
            _rescue(result, earlier, file)
            raise faults[0]
        if not result.memory.observations:
            if result.interrupted:
                raise KeyboardInterrupt
            raise InputError("expected at least one step of the teacher to learn from, found none")
        _save(result, output, file, as_json)
    assessment = None
    try:
        if not (result.interrupted or result.out_of_time):
            assessment = assess(result.policy, result.memory, deadline - time.monotonic())
    except KeyboardInterrupt:  # the summary is still due, and without -o it carries the agent
        explain_cut(True, "the policy is complete, but untested")
        result = replace(result, interrupted=True)
    with interrupt_postponed():
        _report(result, assessment, as_json, with_agent=file is None)
    if result.interrupted:
        sys.exit(EXIT_INTERRUPTED)


def _from_files(domain: Domain, path: Path, problems: Path | None) -> Iterator[Observation]:
    """Of a folder with both traces and plans, the traces."""
    if _holds_traces(own_folder(path, domain)):
        traces = load_traces(domain, path, problems)
        warn(notice for trace in traces for notice in trace.problem.notices)
        return teachers.from_traces(domain, traces)
    attempts = load_attempts(domain, path, problems)
    warn(notice for attempt in attempts for notice in attempt.problem.notices)
    return teachers.from_plans(domain, attempts)


def _holds_traces(path: Path) -> bool:
    if path.is_dir():
        return bool(trace_files(path))
    return path.is_file() and kind_of(read_source(path).text) == "trace"


def _until_fault(observations: Iterable[Observation], faults: list[InputError]) -> Iterator[Observation]:
    try:
        yield from observations
    except InputError as fault:
        faults.append(fault)


def _earlier(agent: Path, domain: Domain, file: Path | None) -> Memory:
    memory = load_memory(agent, domain)
    if was_edited(agent):
        message, place = "the agent was edited, but its rules are learned anew from its memory", str(agent)
        if file and file.exists() and file.samefile(agent):
            raise InputError(f"{message}; give -o another file, to keep the edits", Location(place))
        warn([Notice(message, Location(place))])
    return memory


def _rescue(result: Imitation, earlier: Memory | None, file: Path | None) -> None:
    """A stream cannot be read again, so what came before its fault is kept, apart from the output."""
    count = len(result.memory.observations) - (len(earlier.observations) if earlier else 0)
    if file and count:
        result = no_worse(result, earlier)
        save_imitation(partial := f"{file}.partial", result.policy, result.memory)
        explain(f"kept the {counted(count, 'observation')} before the error; go on with --agent {partial}")


def _save(result: Imitation, output: Path | None, file: Path | None, as_json: bool) -> None:
    if result.interrupted or result.out_of_time:
        kept = "the earlier policy stays, as the one so far was not shown to be as good"
        explain_cut(result.interrupted, kept if result.kept_earlier else "this is the policy so far")
    if file:
        save_imitation(file, result.policy, result.memory)
        explain(f"wrote {file} and {memory_path(file)}")
        return
    if not as_json:
        write_result(write_policy(result.policy), output)
    explain("no memory was saved, so this agent cannot be continued; -o FILE saves one")


def _report(result: Imitation, assessment: Assessment | None, as_json: bool, with_agent: bool) -> None:
    observations, rules = len(result.memory.observations), len(result.policy.rules)
    episodes = sum(1 for _ in result.memory.episodes())
    parts = [f"{counted(observations, 'observation')} in {counted(episodes, 'episode')}"]
    parts += [counted(count, name.removesuffix("s")) for name, count in result.revisions.items()]
    explain(", ".join([*parts, counted(rules, "rule")]))
    if assessment:
        explain(f"the policy takes the teacher's action on {assessment.agreements} of {observations}")
        if assessment.problems:
            explain(f"it solves {assessment.solved} of {counted(assessment.problems, 'training problem')}")
    if as_json:
        summary = {
            "mode": "strict" if result.memory.strict else "default",
            "observations": observations,
            "episodes": episodes,
            **result.revisions,
            "rules": rules,
            **(asdict(assessment) if assessment else dict.fromkeys(("agreements", "problems", "solved"))),
            "out_of_time": result.out_of_time,
            "interrupted": result.interrupted,
        }
        write_json(summary | ({"agent": write_policy(result.policy)} if with_agent else {}))
