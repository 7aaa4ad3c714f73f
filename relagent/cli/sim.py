"""`relagent sim`: list the simulators, run an agent in one, or record its episodes."""

from __future__ import annotations

import sys
from contextlib import nullcontext
from pathlib import Path

import click

from relagent import (
    InputError,
    list_simulators,
    make_simulator,
    read_agent,
    record_folder,
    run_episode,
)
from relagent.agents.episodes import DEFAULT_MAX_STEPS
from relagent.cli import options
from relagent.cli.episode_report import EpisodeReport
from relagent.cli.messages import explain, printable, warn
from relagent.cli.output import format_table, write_json, write_result
from relagent.cli.watching import Spectator, screen
from relagent.experiments.picture_files import picture_format, save_figure
from relagent.files import check_folder
from relagent.pddl.syntax import counted
from relagent.simulators.protocol import HasExpert


def _check_delay(_context: click.Context, _option: click.Parameter, seconds: float) -> float:
    if not 0 <= seconds <= 60:
        raise click.BadParameter(f"expected 0 to 60 seconds, found {seconds:g}")
    return seconds


class _Play:
    """What `run` and `record` are both told: a simulator, who acts in it, and on which tasks."""

    def __init__(
        self,
        name: str,
        settings: dict[str, str],
        agent: Path | None,
        seed: int,
        episodes: int,
        max_steps: int,
    ) -> None:
        self.world = make_simulator(name, settings)
        self.seeds, self.max_steps = range(seed, seed + episodes), max_steps
        if agent is not None:
            self.agent = read_agent(agent, self.world.domain)
        elif isinstance(self.world, HasExpert):
            self.agent = self.world.expert()
        else:
            raise InputError(
                f"the simulator '{name}' has no scripted expert; give an agent with --agent FILE"
            )


def _play_options(episodes: int) -> options.Decorator:
    return options.bundled(
        "play",
        _Play,
        click.argument("name", shell_complete=options.complete_simulator),
        options.settings,
        options.file("--agent", "Who acts.  [default: the scripted expert]"),
        options.seed,
        options.count("--episodes", "How many, each with the next seed.", episodes, most=1_000_000),
        options.max_steps(DEFAULT_MAX_STEPS),
    )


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
    found = list_simulators()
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
@_play_options(episodes=1)
@click.option("--watch", is_flag=True, help="Show each state, live on a terminal.")
@click.option(
    "--delay",
    default=0.2,
    callback=_check_delay,
    show_default=True,
    metavar="SECONDS",
    help="The pause after each live frame.",
)
@click.option("--picture", type=options.FILE, metavar="FILE", help="Draw the first episode: PNG, SVG or PDF.")
@click.option("--explain", "with_reasons", is_flag=True, help="Show the rule behind each step.")
@options.as_json
@options.output
def run_command(
    play: _Play,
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
    report = EpisodeReport(play.world.domain, as_json=as_json, output=output)
    for seed in play.seeds:
        picture_now = picture if seed == play.seeds[0] else None
        with screen(delay) if watch else nullcontext() as show:
            spectator = Spectator(play.world, show, with_reasons, picture_now is not None)
            episode = run_episode(play.world, play.agent, seed, max_steps=play.max_steps, observe=spectator)
        if picture_now:
            save_figure(spectator.picture(), picture_now)
        report.add(episode)
    if not report.finish():
        sys.exit(1)


@command.command("record")
@click.option("-o", "--output", type=options.FOLDER, required=True, metavar="DIR", help="Where to write.")
@_play_options(episodes=10)
@options.as_json
def record_command(play: _Play, output: Path, as_json: bool) -> None:
    """Write traces of a simulator's episodes.

    DIR gets domain.pddl and traces/, and for a world with a PDDL model problems/ and plans/. Exits with 1 if
    an episode is not solved.

    \b
    Example:
      relagent sim record blocks --episodes 20 -o demo
    """
    for part in ("traces", "problems", "plans") if play.world.has_model else ("traces",):
        check_folder(output / part)
    report = EpisodeReport(play.world.domain, as_json=as_json)
    for episode in record_folder(play.world, play.agent, play.seeds, output, play.max_steps):
        report.add(episode)
    explain(f"wrote {counted(len(play.seeds), 'trace')} to {output / 'traces'}")
    if not report.finish():
        sys.exit(1)
