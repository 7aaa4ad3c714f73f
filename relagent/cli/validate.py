"""`relagent validate`: replay plans and explain why one fails."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import click

from relagent import load_attempts, read_domain, read_problem, replay_all
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.messages import printable, warn
from relagent.cli.output import write_json, write_result
from relagent.pddl.folders import load_plans
from relagent.pddl.syntax import counted
from relagent.planning.replay import Verdict

_MOST_EXPLAINED = 5


@click.command("validate")
@click.argument("paths", metavar="[DOMAIN] [PROBLEM PLAN_OR_DIR | PLANS_DIR]", type=options.PATH, nargs=-1)
@options.problems
@click.option(
    "--explain-all", is_flag=True, help=f"Explain every failure, not only the first {_MOST_EXPLAINED}."
)
@options.config
@options.as_json
@options.output
def command(
    paths: Sequence[Path],
    problems: Path | None,
    explain_all: bool,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Replay one plan, or a folder of them. Exits with 1 if any is invalid.

    A failure names the step, the unmet condition, and why a derived atom does or does not hold.

    \b
    Example:
      relagent validate domain.pddl problems/p01.pddl plans/p01.plan
      relagent validate domain.pddl plans/
    """
    if len(paths) > 3:
        raise click.UsageError(f"expected DOMAIN [PROBLEM] PLAN_OR_DIR, found {len(paths)} paths")
    if len(paths) == 3:
        domain = read_domain(paths[0])
        attempts = load_plans(domain, read_problem(paths[1], domain), paths[2])
    else:
        given = dict(zip(("domain", "plans"), (*paths, None, None), strict=False))
        found = fill_in(config, ["domain", "plans"], **given, problems=problems)
        domain = read_domain(found["domain"])
        attempts = load_attempts(domain, found["plans"], found.get("problems"))
    warn([*domain.notices, *(notice for attempt in attempts for notice in attempt.problem.notices)])
    verdicts = list(replay_all(domain, attempts))
    valid = all(verdict.valid for verdict in verdicts)
    if as_json:
        write_json({"valid": valid, "plans": [_as_json(verdict) for verdict in verdicts]}, output)
    else:
        lines = _lines(verdicts, len(verdicts) if explain_all else _MOST_EXPLAINED)
        write_result(printable("\n".join(lines)), output)
    if not valid:
        sys.exit(1)


def _lines(verdicts: Sequence[Verdict], most_explained: int) -> Iterator[str]:
    failures = 0
    for verdict in verdicts:
        plan = verdict.attempt.plan
        if verdict.failure is None:
            yield f"{plan.path}: valid, {counted(len(plan.steps), 'step')}, cost {verdict.cost:.12g}"
            continue
        failures += 1
        yield f"{plan.path}: invalid at {verdict.failure}"
        if failures <= most_explained:
            yield from (line for reason in verdict.failure.reasons() for line in reason.lines(1))
    if len(verdicts) > 1:
        rest = f"; --explain-all gives the reasons for all {failures}" if failures > most_explained else ""
        yield f"{len(verdicts) - failures} of {len(verdicts)} plans are valid{rest}"


def _as_json(verdict: Verdict) -> dict[str, object]:
    attempt, failure = verdict.attempt, verdict.failure
    return {
        "plan": attempt.plan.path,
        "problem": attempt.problem.path,
        "valid": verdict.valid,
        "steps": len(attempt.plan.steps),
        "cost": None if failure else verdict.cost,
        "failure": failure
        and {
            "step": failure.number or "goal",
            "action": failure.step and str(failure.step),
            "message": str(failure),
            "unmet": [str(condition) for condition in failure.unmet],
            "reasons": [asdict(reason) for reason in failure.reasons()],
        },
    }
