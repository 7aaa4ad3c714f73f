"""`relagent sim`: list the simulators, run an agent in one, or record its episodes."""

from __future__ import annotations

import sys
from contextlib import nullcontext
from pathlib import Path

import click

from relagent.agents.agent_file import read_agent
from relagent.agents.episodes import DEFAULT_MAX_STEPS, run_episode
from relagent.agents.protocols import Agent
from relagent.cli import options
from relagent.cli.episode_report import EpisodeReport
from relagent.cli.messages import explain, printable, warn
from relagent.cli.output import format_table, write_json, write_result
from relagent.cli.watching import Spectator, screen
from relagent.errors import InputError
from relagent.experiments.picture_files import picture_format, save_figure
from relagent.files import check_folder
from relagent.pddl.syntax import counted
from relagent.simulators import registry
from relagent.simulators.protocol import HasExpert, Simulator
from relagent.simulators.recording import record_folder


def _check_delay(_context: click.Context, _option: click.Parameter, seconds: float) -> float:
    if not 0 <= seconds <= 60:
        raise click.BadParameter(f"expected 0 to 60 seconds, found {seconds:g}")
    return seconds


_agent = click.option(
    "--agent",
    "agent_file",
    type=options.PATH,
    metavar="FILE",
    help="Who acts.  [default: the scripted expert]",
)
_EPISODES = click.IntRange(1, 1_000_000)
_EPISODES_HELP = "How many, each with the next seed."


@click.group("sim")
def command() -> None:
    """List, run or record the simulators, which are found as plugins.

    \b
    Example:
      relagent sim run blocks --set blocks=8 --watch
    """


@command.command("list")
@options.as_json
@options.output
def list_command(as_json: bool, output: Path | None) -> None:
    """Describe each simulator, with its options.

    \b
    Example:
      relagent sim list
    """
    found = registry.list_simulators()
    warn(found.warnings)
    if as_json:
        simulators = [
            {"name": p.name, "summary": p.summary, "options": p.options, "package": p.package}
            for p in found.plugins
        ]
        write_json({"simulators": simulators, "warnings": list(map(str, found.warnings))}, output)
        return
    rows = []
    for plugin in found.plugins:
        rows.append((plugin.name, plugin.summary))
        if plugin.options:
            rows.append(("", "  " + " ".join(f"{key}={value}" for key, value in plugin.options.items())))
    write_result(printable(format_table(rows)), output)


@command.command("run")
@click.argument("name", shell_complete=options.complete_simulator)
@options.settings
@_agent
@options.seed
@click.option("--episodes", type=_EPISODES, default=1, show_default=True, metavar="N", help=_EPISODES_HELP)
@options.max_steps(DEFAULT_MAX_STEPS)
@click.option("--watch", is_flag=True, help="Show each state, live on a terminal.")
@click.option(
    "--delay",
    default=0.2,
    callback=_check_delay,
    show_default=True,
    metavar="SECONDS",
    help="The pause after each live frame.",
)
@click.option(
    "--picture",
    type=options.FILE,
    metavar="FILE",
    help="Draw the first episode: PNG, SVG or PDF.",
)
@click.option("--explain", "with_reasons", is_flag=True, help="Show the rule behind each step.")
@options.as_json
@options.output
def run_command(
    name: str,
    settings: dict[str, str],
    agent_file: Path | None,
    seed: int,
    episodes: int,
    max_steps: int,
    watch: bool,
    delay: float,
    picture: Path | None,
    with_reasons: bool,
    as_json: bool,
    output: Path | None,
) -> None:
    """Run an agent in a simulator.

    Exits with 1 if an episode is not solved.

    \b
    Example:
      relagent sim run blocks --set goal=stack --picture blocks.png
    """
    if picture:
        picture_format(picture)
    world = registry.make(name, settings)
    agent = _choose_agent(name, world, agent_file)
    report = EpisodeReport(world.domain, as_json=as_json, output=output)
    for task_seed in range(seed, seed + episodes):
        picture_now = picture if task_seed == seed else None
        with screen(delay) if watch else nullcontext() as show:
            spectator = Spectator(world, show, with_reasons, picture_now is not None)
            episode = run_episode(world, agent, task_seed, max_steps=max_steps, observe=spectator)
        if picture_now:
            save_figure(spectator.picture(), picture_now)
        report.add(episode)
    if not report.finish():
        sys.exit(1)


@command.command("record")
@click.argument("name", shell_complete=options.complete_simulator)
@click.option("-o", "--output", type=options.FOLDER, required=True, metavar="DIR", help="Where to write.")
@options.settings
@_agent
@options.seed
@click.option("--episodes", type=_EPISODES, default=10, show_default=True, metavar="N", help=_EPISODES_HELP)
@options.max_steps(DEFAULT_MAX_STEPS)
@options.as_json
def record_command(
    name: str,
    output: Path,
    settings: dict[str, str],
    agent_file: Path | None,
    seed: int,
    episodes: int,
    max_steps: int,
    as_json: bool,
) -> None:
    """Write traces of a simulator's episodes.

    DIR gets domain.pddl and traces/, and for a world with a PDDL model problems/ and plans/. Exits with 1 if
    an episode is not solved.

    \b
    Example:
      relagent sim record blocks --episodes 20 -o demo
    """
    world = registry.make(name, settings)
    agent = _choose_agent(name, world, agent_file)
    for part in ("traces", "problems", "plans") if world.has_model else ("traces",):
        check_folder(output / part)
    report = EpisodeReport(world.domain, as_json=as_json)
    for episode in record_folder(world, agent, range(seed, seed + episodes), output, max_steps):
        report.add(episode)
    explain(f"wrote {counted(episodes, 'trace')} to {output / 'traces'}")
    if not report.finish():
        sys.exit(1)


def _choose_agent(name: str, world: Simulator, agent_file: Path | None) -> Agent:
    if agent_file is not None:
        return read_agent(agent_file, world.domain)
    if not isinstance(world, HasExpert):
        raise InputError(f"the simulator '{name}' has no scripted expert; give an agent with --agent FILE")
    return world.expert()
