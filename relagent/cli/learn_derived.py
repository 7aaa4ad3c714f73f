"""`relagent learn-derived`: learn or repair derived rules from plans."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

import click

from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.defaults import fill_in
from relagent.cli.interrupts import interrupt_postponed
from relagent.cli.learning_report import LearningReport
from relagent.cli.messages import progress, warn
from relagent.cli.output import write_json, write_result
from relagent.errors import InputError
from relagent.learners.derived.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, learner
from relagent.learners.repair.job import Job, Learned
from relagent.learners.repair.report.summary import Repair
from relagent.learners.repair.report.unexplained import first_goal_advice
from relagent.learners.repair.revision import contradictions
from relagent.learners.repair.roles import roles_in
from relagent.logic.text import rules_text
from relagent.pddl.folders import load_evidence
from relagent.pddl.reader import read_domain
from relagent.pddl.rewrite import rewrite
from relagent.planning.unexplained import unexplained


@click.command("learn-derived")
@click.argument("domain", type=options.PATH, required=False)
@click.argument("plans", metavar="[PLANS_DIR]", type=options.PATH, required=False)
@options.problems
@options.invalid
@options.targets
@click.option(
    "--freeze",
    "frozen",
    multiple=True,
    metavar="PRED",
    help="Leave this predicate's rules alone; may be repeated.",
)
@click.option(
    "--tolerate",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="Let N plans be wrong, and name them.",
)
@click.option(
    "--first-goal/--no-first-goal",
    default=True,
    help="Whether a valid plan stops as soon as its goal holds, as a planner's does.  [default: it does]",
)
@click.option("--check", is_flag=True, help="Write nothing; exit with 1 if a repair is needed.")
@click.option(
    "--algorithm",
    default=DEFAULT_ALGORITHM,
    show_default=True,
    metavar="|".join(ALGORITHMS),
    shell_complete=options.offering(ALGORITHMS),
    help="The learner.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["pddl", "text", "json"]),
    help="The whole domain, its rules as readable text, or a report.  [default: pddl]",
)
@options.as_json
@options.output
@options.time_limit
@options.seed
@options.config
def command(
    domain: Path | None,
    plans: Path | None,
    problems: Path | None,
    invalid: Path | None,
    targets: tuple[str, ...],
    frozen: tuple[str, ...],
    tolerate: int,
    first_goal: bool,
    check: bool,
    algorithm: str,
    form: str | None,
    as_json: bool,
    output: Path | None,
    time_limit: float | None,
    seed: int,
    config: Path | None,
) -> None:
    """Repair or learn the rules of derived predicates from plans, and print the domain with them.

    Only the rules change; the rest of the file stays as it was. Exits with 1 if the result leaves a plan
    unexplained: a valid one fails, or an invalid one does not fail where it should. Without --time-limit,
    refine searches for at most 300 seconds.

    \b
    Example:
      relagent learn-derived domain.pddl plans/ -o learned.pddl
      relagent learn-derived domain.pddl plans/ --invalid failed/ --format text
    """
    if as_json and form not in (None, "json"):
        raise click.UsageError(f"--json contradicts --format {form}")
    form = "json" if as_json else form
    learn = learner(algorithm)
    paths = fill_in(
        config, ["domain", "plans"], domain=domain, plans=plans, problems=problems, invalid=invalid
    )
    job = read_job(paths, targets, time_limit, seed)
    job = replace(job, frozen=frozen, tolerate=tolerate, first_goal=first_goal)
    if check:
        report = _check(job, form == "json")
    else:
        with progress(f"learning with {algorithm}"):
            learned = learn(job)
        with interrupt_postponed():
            if form == "text":
                write_result(rules_text(learned.domain.rules), output)
            elif form != "json":
                text = rewrite(job.domain, learned.domain)
                write_result(job.domain.source.encode(text) if job.domain.source else text, output)
            report = _report(algorithm, job, learned)
            if form == "json":
                write_json(report.as_json(), output)
        report.tell()
    if report.learned.cut_short == "interrupt":
        sys.exit(EXIT_INTERRUPTED)
    if not report.succeeded:
        sys.exit(1)


def _check(job: Job, as_json: bool) -> LearningReport:
    found = contradictions(job)
    report = LearningReport(
        "refine", job, Learned(job.domain, notes=tuple(first_goal_advice(found))), found, found
    )
    if as_json:
        write_json(report.as_json())
    report.tell_check()
    return report


def _report(algorithm: str, job: Job, learned: Learned) -> LearningReport:
    if isinstance(learned, Repair):
        plans = learned.unexplained_before or (), learned.unexplained or ()
        counted = learned.unexplained is not None
        return LearningReport(algorithm, job, learned, *plans, learned.edits, learned.rivals, counted)
    before, after = (unexplained(domain, job.valid, job.invalid) for domain in (job.domain, learned.domain))
    return LearningReport(algorithm, job, learned, before, after)


def read_job(paths: dict[str, Path], targets: tuple[str, ...], time_limit: float | None, seed: int) -> Job:
    """Read the files, show their warnings, and make sure that there is something to learn."""
    domain = read_domain(paths["domain"])
    valid, invalid = load_evidence(domain, paths["plans"], paths.get("problems"), paths.get("invalid"))
    warn([*domain.notices, *(notice for attempt in (*valid, *invalid) for notice in attempt.problem.notices)])
    job = Job(domain, valid, invalid, targets, time_limit=time_limit, seed=seed)
    if not roles_in(job).targets:
        raise InputError(
            "the domain has no derived predicate: none has a rule, and none is tested but never set"
        )
    return job
