"""Where a command acts: in a simulator, or on a domain with problems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Environment
from relagent.cli.defaults import fill_in
from relagent.cli.messages import warn
from relagent.pddl.folders import load_problems
from relagent.pddl.model import Problem
from relagent.pddl.reader import read_domain
from relagent.simulators import registry


def open_environment(
    paths: Sequence[Path],
    sim: str | None,
    settings: Mapping[str, str],
    episodes: int | None,
    config: Path | None,
) -> tuple[Environment, list[Problem]]:
    """A simulator has no problems: it draws its tasks from seeds."""
    if sim is not None:
        if paths:
            raise click.UsageError("expected either --sim NAME or a domain with problems, found both")
        return registry.make(sim, settings), []
    refuse_simulator_options(settings, episodes)
    if len(paths) < 2:
        found = fill_in(config, ["domain", "problems"], domain=next(iter(paths), None), problems=None)
        paths = [found["domain"], found["problems"]]
    domain = read_domain(paths[0])
    problems = load_problems(domain, paths[1:])
    warn([*domain.notices, *(notice for problem in problems for notice in problem.notices)])
    return PddlEnvironment(domain, problems), problems


def refuse_simulator_options(settings: Mapping[str, str], episodes: int | None) -> None:
    if settings or episodes:
        raise click.UsageError(f"{'--set' if settings else '--episodes'} goes with --sim NAME")
