"""`relagent learn-derived`: `repair` for rules alone, with a choice of learners."""

from __future__ import annotations

import click

from relagent import Algorithms
from relagent.cli import options
from relagent.cli.repair import Call, run, shared_options


@click.command("learn-derived")
@shared_options("predicate")
@click.option(
    "--first-goal/--no-first-goal",
    default=True,
    help="Whether a valid plan stops as soon as its goal holds, as a planner's does.  [default: it does]",
)
@click.option(
    "--algorithm",
    default="refine",
    show_default=True,
    metavar="|".join(Algorithms.OF_RULES),
    shell_complete=options.offering(Algorithms.OF_RULES),
    help="The learner.",
)
def command(call: Call, first_goal: bool, algorithm: str) -> None:
    """Repair or learn the rules of derived predicates from plans, and print the domain with them.

    Only the rules change; the rest of the file stays as it was. Exits with 1 if the result leaves a plan
    unexplained: a valid one fails, or an invalid one does not fail where it should. Without --time-limit,
    refine searches for at most 300 seconds.

    \b
    Example:
      relagent learn-derived domain.pddl plans/ -o learned.pddl
      relagent learn-derived domain.pddl plans/ --invalid failed/ --format text
    """
    Algorithms.check(algorithm)
    run(call, algorithm, "rules", first_goal)
