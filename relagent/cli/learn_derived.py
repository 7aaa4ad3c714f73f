"""`relagent learn-derived`: learn or repair derived rules from plans."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.defaults import fill_in
from relagent.cli.messages import explain, progress, warn
from relagent.cli.output import write_json, write_result
from relagent.errors import InputError
from relagent.learners.derived.algorithms import ALGORITHMS, DEFAULT_ALGORITHM, learner
from relagent.learners.derived.job import Job, Learned
from relagent.learners.derived.scores import Unexplained, unexplained
from relagent.learners.derived.targets import roles_in
from relagent.logic.text import rule_text, rules_text
from relagent.pddl.folders import load_evidence
from relagent.pddl.reader import read_domain
from relagent.pddl.rewrite import rewrite
from relagent.pddl.writer import write_rule

_MOST_LISTED = 5

target_option = click.option(
    "--target",
    "targets",
    multiple=True,
    metavar="PRED",
    help="Learn only this predicate; may be repeated.  [default: all derived ones]",
)


@click.command("learn-derived")
@click.argument("domain", type=options.PATH, required=False)
@click.argument("plans", metavar="[PLANS_DIR]", type=options.PATH, required=False)
@options.problems
@options.invalid
@target_option
@click.option(
    "--algorithm",
    default=DEFAULT_ALGORITHM,
    show_default=True,
    metavar="|".join(ALGORITHMS),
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
    algorithm: str,
    form: str | None,
    as_json: bool,
    output: Path | None,
    time_limit: float | None,
    seed: int,
    config: Path | None,
) -> None:
    """Learn the rules of derived predicates from plans, and print the domain with them.

    Only the rules change; the rest of the file stays as it was. Exits with 1 if the result leaves a plan
    unexplained: a valid one fails, or an invalid one does not fail where it should.

    \b
    Example:
      relagent learn-derived domain.pddl plans/ -o learned.pddl
      relagent learn-derived domain.pddl plans/ --invalid failed/ --format text
    """
    if as_json and form not in (None, "json"):
        raise click.UsageError(f"--json contradicts --format {form}")
    learn = learner(algorithm)
    paths = fill_in(
        config, ["domain", "plans"], domain=domain, plans=plans, problems=problems, invalid=invalid
    )
    job = read_job(paths, targets, time_limit, seed)
    before = unexplained(job.domain, job.valid, job.invalid)
    with progress(f"learning with {algorithm}"):
        learned = learn(job)

    # The result is written before it is checked, so that a second Ctrl-C cannot lose it.
    if form == "text":
        write_result(rules_text(learned.domain.rules), output)
    elif not (as_json or form == "json"):
        text = rewrite(job.domain, learned.domain)
        write_result(job.domain.source.encode(text) if job.domain.source else text, output)
    after = before if learned.domain == job.domain else unexplained(learned.domain, job.valid, job.invalid)
    if as_json or form == "json":
        write_json(_as_json(algorithm, job, learned, before, after), output)
    _summarise(job, learned, before, after)
    if learned.cut_short == "interrupt":
        sys.exit(EXIT_INTERRUPTED)
    if after:
        sys.exit(1)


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


def _summarise(
    job: Job, learned: Learned, before: Sequence[Unexplained], after: Sequence[Unexplained]
) -> None:
    for note in learned.notes:
        explain(f"note: {note}")
    if learned.cut_short:
        cause = "interrupted" if learned.cut_short == "interrupt" else "the time limit was reached"
        explain(f"{cause}: the result has the best rules found so far", "yellow")
    changed = _changed(job, learned)
    explain(f"changed the rules of {', '.join(changed)}" if changed else "no rule was changed")
    for kind, attempts, should_work in (("valid", job.valid, True), ("invalid", job.invalid, False)):
        if total := len(attempts):
            was, now = (
                total - sum(each.should_work == should_work for each in side) for side in (before, after)
            )
            summary = f"{kind} plans explained: {was} of {total} before, {now} of {total} after"
            explain(summary, "green" if now == total else "red")
    for each in after[:_MOST_LISTED]:
        explain(f"  {each}")
    if len(after) > _MOST_LISTED:
        explain(f"  and {len(after) - _MOST_LISTED} more; --json lists them all")
    if len(after) > len(before):
        explain("warning: the given rules explained more plans than these do", "yellow")


def _changed(job: Job, learned: Learned) -> list[str]:
    heads = {rule.head.predicate for rule in set(job.domain.rules) ^ set(learned.domain.rules)}
    return [name for name in learned.domain.predicates if name in heads]


def _as_json(
    algorithm: str, job: Job, learned: Learned, before: Sequence[Unexplained], after: Sequence[Unexplained]
) -> dict[str, object]:
    total = len(job.valid) + len(job.invalid)
    return {
        "algorithm": algorithm,
        "cut_short": learned.cut_short,
        "changed": _changed(job, learned),
        "rules": [
            {"predicate": rule.head.predicate, "text": rule_text(rule), "pddl": write_rule(rule, 0)}
            for rule in learned.domain.rules
        ],
        "plans": total,
        "explained_before": total - len(before),
        "explained": total - len(after),
        "unexplained": [{"plan": each.verdict.attempt.plan.path, "message": str(each)} for each in after],
        "notes": list(learned.notes),
        "domain": rewrite(job.domain, learned.domain),
    }
