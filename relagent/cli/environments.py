"""Where a command acts: in a simulator, or on a domain with problems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from relagent import Environment, PddlEnvironment, Problem, load_problems, make_simulator, read_domain
from relagent.budget import Budget
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.messages import warn


@dataclass(frozen=True)
class WorldChoice:
    """The options `--sim`, `--set` and `--episodes`."""

    sim: str | None
    settings: Mapping[str, str]
    episodes: int | None

    def simulator(self, files: object, what: str) -> Environment | None:
        """None without `--sim`. `files` is true if the call names any, which are a domain with `what`."""
        if self.sim is None:
            if self.settings or self.episodes:
                raise click.UsageError(f"{'--set' if self.settings else '--episodes'} goes with --sim NAME")
            return None
        if files:
            raise click.UsageError(f"expected either --sim NAME or a domain with {what}, found both")
        return make_simulator(self.sim, self.settings)

    def open(self, paths: Sequence[Path], config: Path | None) -> tuple[Environment, list[Problem]]:
        """A simulator has no problems: it draws its tasks from seeds."""
        if (world := self.simulator(paths, "problems")) is not None:
            return world, []
        if len(paths) < 2:
            found = fill_in(config, ["domain", "problems"], domain=next(iter(paths), None), problems=None)
            paths = [found["domain"], found["problems"]]
        domain = read_domain(paths[0])
        problems = load_problems(domain, paths[1:])
        warn([*domain.notices, *(notice for problem in problems for notice in problem.notices)])
        return PddlEnvironment(domain, problems), problems

    def open_timed(
        self, paths: Sequence[Path], config: Path | None
    ) -> tuple[Environment, list[Problem], float]:
        """With the seconds that reading took for one fact, which count towards a problem's time limit."""
        clock = Budget()
        environment, problems = self.open(paths, config)
        facts = sum(len(problem.init) for problem in problems)
        return environment, problems, clock.elapsed / facts if facts else 0.0

    def seeds(self, first: int, usual: int = 1) -> range:
        return range(first, first + (self.episodes or usual))


def world_options(purpose: str, usual: int | str, episodes: str = "") -> options.Decorator:
    """The command receives a `WorldChoice` as `where`. `usual` is shown as the default of `--episodes`."""
    episodes = episodes or "Tasks to draw from the simulator, one for each seed from --seed on."
    sim = f"{purpose}, in place of the files."
    return options.bundled(
        "where",
        WorldChoice,
        click.option("--sim", metavar="NAME", shell_complete=options.complete_simulator, help=sim),
        options.settings,
        options.count("--episodes", f"{episodes}  [default: {usual}]"),
    )
