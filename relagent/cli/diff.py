"""`relagent diff`: a short plan that tells two domains apart."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from relagent import DomainDiff, diff, load_problems, read_domain, read_problem, write_plan
from relagent.cli import EXIT_INTERRUPTED, options
from relagent.cli.messages import explain, printable, progress, warn
from relagent.cli.output import write_json, write_result


@click.command("diff")
@click.argument("first", metavar="DOMAIN_A", type=options.PATH)
@click.argument("second", metavar="DOMAIN_B", type=options.PATH)
@click.argument("problems", metavar="PROBLEM_OR_DIR...", type=options.PATH, nargs=-1, required=True)
@options.seconds("--time-limit", "Stop looking after this long.", 30.0)
@options.seed
@options.as_json
@options.output
def command(
    first: Path,
    second: Path,
    problems: tuple[Path, ...],
    time_limit: float,
    seed: int,
    as_json: bool,
    output: Path | None,
) -> None:
    """Look for a short plan that one domain accepts and the other refuses, and exit with 1 if there is one.

    Exit 0 says that none was found. That is a proof only where all reachable states were compared, and only
    for these problems.

    \b
    Example:
      relagent diff domain.pddl repaired.pddl problems/
    """
    domains = read_domain(first), read_domain(second)
    found = load_problems(domains[0], problems)
    for problem in (problem for problem in found if Path(problem.path).is_file()):
        read_problem(problem.path, domains[1])  # it must fit both
    warn([*domains[0].notices, *domains[1].notices, *(notice for p in found for notice in p.notices)])
    with progress("comparing the domains"):
        result = diff(*domains, found, time_limit=time_limit, seed=seed)
    names = str(first), str(second)
    if as_json:
        write_json(_as_json(result, names), output)
    elif witness := result.witness:
        goal = "" if witness.own_goal else f" with the goal {witness.problem.goal}"
        lines = [
            f"; for {witness.problem.path}{goal}",
            f"; {names[witness.accepted_by]} accepts this plan",
            f"; {names[1 - witness.accepted_by]} refuses it at {witness.failure}",
        ]
        write_result(
            "".join(f"{printable(' '.join(line.splitlines()))}\n" for line in lines)
            + write_plan(witness.plan.steps),
            output,
        )
    else:  # so that the file does not keep the plan of an earlier call
        write_result("; no plan was found that tells the domains apart\n", output)
    if result.witness:
        explain("the domains differ", "red")
        sys.exit(1)
    if result.complete:
        explain(f"the domains agree in all {result.states:,} states that these problems can reach", "green")
    else:
        explain(f"no difference was found in {result.states:,} states; the problems can reach more")
    if result.cut_short == "interrupt":
        explain("interrupted")
        sys.exit(EXIT_INTERRUPTED)


def _as_json(result: DomainDiff, names: tuple[str, str]) -> dict[str, object]:
    witness = result.witness
    return {
        "differ": witness is not None,
        "complete": result.complete,
        "states": result.states,
        "cut_short": result.cut_short,
        "witness": witness
        and {
            "problem": witness.problem.path,
            "goal": None if witness.own_goal else str(witness.problem.goal),
            "plan": [str(step) for step in witness.plan.steps],
            "accepted_by": names[witness.accepted_by],
            "refused_by": names[1 - witness.accepted_by],
            "fails_at": witness.failure.number or "goal",
            "reason": str(witness.failure),
        },
    }
