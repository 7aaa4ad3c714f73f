"""`relagent run`: execute an agent, with no search."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from relagent.agents.agent_file import open_agent_file
from relagent.agents.episodes import DEFAULT_MAX_STEPS, run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.protocols import Environment
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.episode_report import EpisodeReport, name_of, step_explainer
from relagent.cli.messages import warn
from relagent.files import read_source
from relagent.pddl.folders import load_problems
from relagent.pddl.model import Problem
from relagent.pddl.reader import read_domain
from relagent.simulators import registry


@click.command("run")
@click.argument("paths", metavar="[DOMAIN] [PROBLEM_OR_DIR]...", type=options.PATH, nargs=-1)
@click.option("--agent", "agent_path", type=options.PATH, metavar="FILE", required=True, help="The agent.")
@click.option("--sim", metavar="NAME", help="Act in this simulator, in place of a domain and problems.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="An option of the simulator.")
@click.option(
    "--episodes",
    type=click.IntRange(min=1),
    metavar="N",
    help="Tasks to draw from the simulator, one for each seed from --seed on.  [default: 1]",
)
@click.option(
    "--max-steps",
    type=click.IntRange(min=0),
    default=DEFAULT_MAX_STEPS,
    show_default=True,
    metavar="N",
    help="Give a problem up after this many steps.",
)
@options.time_limit_each
@click.option("--plan-dir", type=Path, metavar="DIR", help="Write a plan here for each solved problem.")
@click.option("--explain", is_flag=True, help="Show each step with the rule behind it.")
@options.seed
@options.config
@options.as_json
@options.output
def command(
    paths: Sequence[Path],
    agent_path: Path,
    sim: str | None,
    settings: Sequence[str],
    episodes: int | None,
    max_steps: int,
    time_limit: float | None,
    plan_dir: Path | None,
    explain: bool,
    seed: int,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Execute an agent on each problem, the smallest first. Exits with 1 if any is unsolved.

    An agent that loops, meets a dead end or has no rule to apply is stopped, and its last rule is named.

    \b
    Example:
      relagent run domain.pddl problems/ --agent ferry.agent --plan-dir plans/
      relagent run --sim blocks --set blocks=20 --episodes 10 --agent blocks.agent
    """
    environment: Environment
    problems: list[Problem] = []
    tasks: list[tuple[str, int, Problem | None]]
    if sim is None:
        if settings or episodes:
            raise click.UsageError(f"{'--set' if settings else '--episodes'} goes with --sim NAME")
        environment, problems = _read_files(paths, config)
        tasks = [(name_of(problem), seed, problem) for problem in problems]
    else:
        if paths:
            raise click.UsageError("expected either --sim NAME or a domain with problems, found both")
        environment = registry.make(sim, dict(map(_setting, settings)))
        tasks = [(f"{sim}-{number}", number, None) for number in range(seed, seed + (episodes or 1))]
    file = open_agent_file(read_source(agent_path), environment.domain)
    agent = file.agent()
    warn(file.syntax.notices)
    report = EpisodeReport(environment.domain, plan_dir, as_json, output, problems)
    for name, task_seed, task in tasks:
        observe = step_explainer(name) if explain else lambda decision, transition: None
        report.add(run_episode(environment, agent, task_seed, task, max_steps, time_limit, observe), name)
    if not report.finish():
        sys.exit(1)


def _read_files(paths: Sequence[Path], config: Path | None) -> tuple[Environment, list[Problem]]:
    if len(paths) < 2:
        found = fill_in(config, ["domain", "problems"], domain=next(iter(paths), None), problems=None)
        paths = [found["domain"], found["problems"]]
    domain = read_domain(paths[0])
    problems = load_problems(domain, paths[1:])
    warn([*domain.notices, *(notice for problem in problems for notice in problem.notices)])
    return PddlEnvironment(domain, problems), problems


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise click.BadParameter(f"expected KEY=VALUE, found '{text}'", param_hint="--set")
    return key.strip(), value.strip()
