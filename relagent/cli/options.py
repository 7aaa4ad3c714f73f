"""Options that mean the same in every command. Each is a decorator, as in `@options.seed`.

The parameter that a command receives has the decorator's name.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from relagent.cli.output_paths import OutputFile, OutputFolder

_STDIN_KEY = "relagent.stdin"

_Command = TypeVar("_Command", bound=Callable[..., Any])


class _InputPath(click.Path):
    """Standard input can be read once, so a second `-` in a call would silently stand for an empty file."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if ctx is not None and str(value) == "-":
            if ctx.meta.get(_STDIN_KEY):
                raise click.UsageError("'-' is given for two inputs, but standard input can be only one", ctx)
            ctx.meta[_STDIN_KEY] = True
        return super().convert(value, param, ctx)


# Whether a path exists is left to the readers, so that every such error reads alike.
PATH = _InputPath(path_type=Path, allow_dash=True, readable=False)
FOLDER = OutputFolder(path_type=Path, readable=False)
FILE = OutputFile(path_type=Path, allow_dash=True, readable=False)


def _check_seconds(_context: click.Context, _option: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and (math.isnan(seconds) or seconds <= 0):
        raise click.BadParameter(f"expected a number of seconds above 0, found {seconds:g}")
    return seconds


def _read_settings(_context: click.Context, _option: click.Parameter, pairs: Sequence[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise click.BadParameter(f"expected KEY=VALUE, found '{pair}'")
    return {key.strip(): value.strip() for key, _, value in (pair.partition("=") for pair in pairs)}


def offering(names: Iterable[str]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Completion for an option whose value is checked elsewhere, with a better message than a `Choice`'s."""
    return lambda _context, _option, start: [name for name in names if name.startswith(start)]


def complete_simulator(_context: click.Context, _option: click.Parameter, start: str) -> list[str]:
    from relagent import list_simulators

    return [plugin.name for plugin in list_simulators().plugins if plugin.name.startswith(start)]


def simulator(purpose: str) -> Callable[[_Command], _Command]:
    """`--sim` and `--set`, received as `sim` and `settings`."""
    text = f"{purpose}, in place of the files."
    sim = click.option("--sim", metavar="NAME", shell_complete=complete_simulator, help=text)
    return lambda command: sim(settings(command))


def episodes(
    usual: int | str, text: str = "Tasks to draw from the simulator, one for each seed from --seed on."
) -> Callable[[_Command], _Command]:
    """`usual` is only shown. The command receives None, so that it can tell whether the option was given."""
    return click.option(
        "--episodes", type=click.IntRange(min=1), metavar="N", help=f"{text}  [default: {usual}]"
    )


def max_steps(usual: int) -> Callable[[_Command], _Command]:
    return click.option(
        "--max-steps",
        type=click.IntRange(min=0),
        default=usual,
        show_default=True,
        metavar="N",
        help="Give a task up after this many steps.",
    )


config = click.option(
    "--config",
    type=PATH,
    metavar="FILE",
    help="Take left-out arguments from FILE.  [default: relagent.yaml or configs/relagent.yaml]",
)
problems = click.option("--problems", type=PATH, metavar="DIR", help="Look here first for a plan's problem.")
invalid = click.option("--invalid", type=PATH, metavar="DIR", help="Plans that are known to fail.")
output = click.option(
    "-o",
    "--output",
    type=FILE,
    metavar="FILE",
    help="Write the result to FILE, not to standard output.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Give the result as one JSON object.")
summary_as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print the summary as one JSON object."
)
plan_dir = click.option(
    "--plan-dir", type=FOLDER, is_eager=True, metavar="DIR", help="Write a plan here for each solved problem."
)
targets = click.option(
    "--target",
    "targets",
    multiple=True,
    metavar="PRED",
    help="Learn only this predicate; may be repeated.  [default: all derived ones]",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run the jobs on the dask cluster at tcp://HOST:PORT."
)
seed = click.option(
    "--seed", type=int, default=0, show_default=True, metavar="N", help="The seed of all random choices."
)
jobs = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes to run at once.  [default: one a core]"
)
time_limit = click.option(
    "--time-limit",
    type=float,
    callback=_check_seconds,
    metavar="SECONDS",
    help="Stop after this long with the best result so far.",
)
time_limit_each = click.option(
    "--time-limit",
    type=float,
    callback=_check_seconds,
    metavar="SECONDS",
    help="Give a problem up after this long.",
)
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    callback=_read_settings,
    metavar="KEY=VALUE",
    help="Set an option of the simulator; `sim list` shows them.",
)
