"""`relagent repair`: mend a domain from plans. `learn-derived` shares its options and its report."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Literal

import click

from relagent import (
    Attempt,
    CommandOracle,
    Job,
    check_job,
    load_evidence,
    load_problems,
    load_traces,
    read_domain,
    rewrite,
    run_job,
)
from relagent.agents.trace_files import trace_files
from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.defaults import fill_in
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.messages import explain, progress, warn
from relagent.cli.output import write_json, write_result
from relagent.cli.repair_report import RepairReport
from relagent.errors import InputError, Location
from relagent.logic.text import rules_text
from relagent.pddl.file_kinds import files_in, is_problem, own_folder
from relagent.pddl.folders import problem_folders
from relagent.pddl.writer import write_action

_ORACLE_SECONDS = 60.0
_ANSWERS_A_LINE = 10


@dataclass(frozen=True)
class Call:
    """The options that both commands have."""

    domain: Path | None
    plans: Path | None
    problems: Path | None
    invalid: Path | None
    targets: tuple[str, ...]
    frozen: tuple[str, ...]
    tolerate: int
    check: bool
    oracle: str | None
    oracle_timeout: float
    max_questions: int
    ask: Path | None
    form: str | None
    as_json: bool
    output: Path | None
    time_limit: float | None
    seed: int
    config: Path | None


def shared_options(what: str) -> options.Decorator:
    return options.bundled(
        "call",
        Call,
        click.argument("domain", type=options.PATH, required=False),
        click.argument("plans", metavar="[PLANS_DIR]", type=options.PATH, required=False),
        options.problems,
        options.invalid,
        click.option(
            "--target",
            "targets",
            multiple=True,
            metavar="NAME",
            help=f"Change only this {what}; may be repeated.",
        ),
        click.option(
            "--freeze",
            "frozen",
            multiple=True,
            metavar="NAME",
            help=f"Leave this {what} alone; may be repeated.",
        ),
        options.count("--tolerate", "Let N plans be wrong, and name them.", 0, least=0),
        click.option("--check", is_flag=True, help="Write nothing; exit with 1 if a repair is needed."),
        click.option(
            "--oracle", metavar="COMMAND", help="Ask this program whether a {plan} works for a {problem}."
        ),
        options.seconds("--oracle-timeout", "Wait so long for one answer.", _ORACLE_SECONDS),
        options.count("--max-questions", "Ask no more than N questions.", Job.max_questions, least=0),
        click.option(
            "--ask",
            "--answers",
            "ask",
            type=options.FOLDER,
            is_eager=True,
            metavar="DIR",
            help="Write questions for a person here; with --oracle, keep its answers here.",
        ),
        click.option(
            "--format",
            "form",
            type=click.Choice(["pddl", "text", "json"]),
            help="The whole domain, what was learned as readable text, or a report.  [default: pddl]",
        ),
        options.as_json,
        options.output,
        options.time_limit,
        options.seed,
        options.config,
    )


@click.command("repair")
@shared_options("predicate or action")
@click.option("--only", type=click.Choice(["rules", "actions"]), help="Edit only these.")
@click.option(
    "--first-goal/--no-first-goal",
    default=None,
    help="Whether a valid plan stops as soon as its goal holds.  "
    "[default: if the goal tests a derived predicate]",
)
def command(call: Call, only: Literal["rules", "actions"] | None, first_goal: bool | None) -> None:
    """Repair preconditions, effects and rules from plans and traces, and print your file with the edits.

    Exits with 1 if the result leaves a plan unexplained: a valid one fails, or an invalid one does not fail
    where it should. Without --time-limit, it stops after at most 300 seconds.

    \b
    Example:
      relagent repair domain.pddl plans/ --invalid failed/ -o repaired.pddl
      relagent repair domain.pddl plans/ --oracle 'my-simulator {problem} {plan}' --answers answers/
    """
    run(call, "refine", only, first_goal)


def run(
    call: Call, algorithm: str, only: Literal["rules", "actions"] | None, first_goal: bool | None
) -> None:
    if call.as_json and call.form not in (None, "json"):
        raise click.UsageError(f"--json contradicts --format {call.form}")
    if (call.oracle or call.ask) and (call.check or algorithm != "refine"):
        other = "--check" if call.check else f"--algorithm {algorithm}"
        raise click.UsageError(f"{'--oracle' if call.oracle else '--ask'} cannot be used with {other}")
    form = "json" if call.as_json else call.form
    given = {"domain": call.domain, "plans": call.plans, "problems": call.problems, "invalid": call.invalid}
    job = read_job(
        fill_in(call.config, ["domain", "plans"], **given), asks=bool(call.oracle is not None or call.ask)
    )
    job = replace(
        job,
        targets=call.targets,
        frozen=call.frozen,
        time_limit=call.time_limit,
        seed=call.seed,
        tolerate=call.tolerate,
    )
    job = replace(job, first_goal=first_goal, only=only, max_questions=call.max_questions, ask=call.ask)
    if call.check:
        report = RepairReport(algorithm, job, check_job(job))
        if form == "json":
            write_json(report.as_json())
        report.tell_check()
    else:
        total = None if call.oracle is None else call.max_questions
        with progress(f"learning with {algorithm}" if only == "rules" else "repairing", total) as advance:
            report = RepairReport(algorithm, job, run_job(_with_oracle(job, call, advance), algorithm))
        with interrupt_postponed():
            _write(report, form, call.output)
        report.tell()
    if report.repair.cut_short == "interrupt":
        sys.exit(EXIT_INTERRUPTED)
    if report.repair.error:
        raise report.repair.error
    if not report.succeeded:
        sys.exit(1)


def _with_oracle(job: Job, call: Call, advance: Callable[[], None]) -> Job:
    if call.oracle is None:
        return job
    seconds = min(call.oracle_timeout, call.time_limit or call.oracle_timeout)
    oracle, numbers = CommandOracle(call.oracle, job.domain, seconds), count(1)
    if call.ask is None:
        explain("the oracle's answers are not kept; --answers DIR would keep them")

    def ask(attempt: Attempt) -> bool | int | Literal["goal"]:
        answer = oracle(attempt)
        advance()
        if (number := next(numbers)) % _ANSWERS_A_LINE == 1 and not sys.stderr.isatty():
            explain(f"question {number} of at most {call.max_questions} is answered")
        return answer

    return replace(job, oracle=ask)


def _write(report: RepairReport, form: str | None, output: Path | None) -> None:
    given, domain = report.job.domain, report.repair.domain
    if form == "json":
        write_json(report.as_json(), output)
    elif form == "text":
        actions = [f"{write_action(a)}\n" for name, a in domain.actions.items() if a != given.actions[name]]
        write_result(
            "\n".join(
                filter(None, [rules_text(domain.rules) if domain.rules or not actions else "", *actions])
            ),
            output,
        )
    else:
        text = rewrite(given, domain)
        write_result(given.source.encode(text) if given.source else text, output)


def read_job(paths: dict[str, Path], asks: bool = False) -> Job:
    """Read the files and show their warnings. One that `asks` questions needs problems, but no plans."""
    domain = read_domain(paths["domain"])
    folder, near, failing = own_folder(paths["plans"], domain), paths.get("problems"), paths.get("invalid")
    traces = load_traces(domain, folder, near, checked=False) if trace_files(folder) else []
    valid, invalid = load_evidence(
        domain, folder, near, failing, may_be_empty=asks or bool(traces or failing)
    )
    job = Job(domain, valid, invalid, traces=traces)
    if asks:
        folders = [each for each in problem_folders(folder, near) if each.is_dir()]
        files = [
            f for each in folders for f in files_in(own_folder(each, domain)) if is_problem(f, domain.actions)
        ]
        read = {Path(problem.path).resolve() for problem in job.all_problems}
        job = replace(
            job, problems=load_problems(domain, [file for file in files if file.resolve() not in read])
        )
    if not job.all_problems:
        raise InputError(
            f"expected {'problems' if asks else 'plans'} in the folder, found none", Location(str(folder))
        )
    warn([*domain.notices, *(notice for problem in job.all_problems for notice in problem.notices)])
    return job
