"""`relagent run`: execute an agent, with no search."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from relagent import Problem, open_agent_file, read_source, run_episode
from relagent.agents.episodes import DEFAULT_MAX_STEPS
from relagent.cli import options
from relagent.cli.environments import WorldChoice, world_options
from relagent.cli.episode_report import EpisodeReport, step_explainer
from relagent.cli.messages import warn


@click.command("run")
@click.argument("paths", metavar="[DOMAIN] [PROBLEM_OR_DIR]...", type=options.PATH, nargs=-1)
@click.option("--agent", "agent_path", type=options.PATH, metavar="FILE", required=True, help="The agent.")
@world_options("Act in this simulator", 1)
@options.max_steps(DEFAULT_MAX_STEPS)
@options.time_limit_each
@options.plan_dir
@click.option("--explain", is_flag=True, help="Show each step with the rule behind it.")
@options.seed
@options.config
@options.as_json
@options.output
def command(
    paths: Sequence[Path],
    agent_path: Path,
    where: WorldChoice,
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
    environment, problems, reading = where.open_timed(paths, config)
    tasks: list[tuple[int, Problem | None]] = [(seed, problem) for problem in problems]
    if where.sim is not None:
        tasks = [(number, None) for number in where.seeds(seed)]
    file = open_agent_file(read_source(agent_path), environment.domain)
    agent = file.agent()
    warn(file.syntax.notices)
    report = EpisodeReport(environment.domain, plan_dir, as_json, output, problems)
    for task_seed, task in tasks:
        observe = step_explainer(environment) if explain else lambda decision, transition: None
        seconds = time_limit and max(time_limit - reading * len(task.init if task else ()), 1e-9)
        report.add(run_episode(environment, agent, task_seed, task, max_steps, seconds, observe))
    if not report.finish():
        sys.exit(1)
