"""Options that mean the same in every command. Each is a decorator, as in `@options.seed`.

The parameter that a command receives has the decorator's name.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce, wraps
from pathlib import Path
from typing import Any, TypeAlias

import click

from relagent.cli.output_paths import OutputFile, OutputFolder

_STDIN_KEY = "relagent.stdin"

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]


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


def together(*decorators: Decorator) -> Decorator:
    """Several options, which the help lists in this order."""
    return lambda command: reduce(lambda inner, outer: outer(inner), reversed(decorators), command)


def bundled(name: str, make: Callable[..., object], *decorators: Decorator) -> Decorator:
    """Several options that the command receives as one parameter, which `make` makes of their values."""

    def bundle(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def call(**values: Any) -> Any:
            own = {key: values.pop(key) for key in inspect.signature(make).parameters}
            return command(**values, **{name: make(**own)})

        return call

    return together(*decorators, bundle)


def count(
    flag: str, text: str, default: int | None = None, least: int = 1, most: int | None = None
) -> Decorator:
    """With no default the command receives None, so that it can tell whether the option was given."""
    kind = click.IntRange(least, most)
    return click.option(flag, type=kind, default=default, show_default=True, metavar="N", help=text)


def file(flag: str, text: str) -> Decorator:
    """An input."""
    return click.option(flag, type=PATH, metavar="FILE", help=text)


def max_steps(usual: int) -> Decorator:
    return count("--max-steps", "Give a task up after this many steps.", usual, least=0)


def seconds(flag: str, text: str, default: float | None = None) -> Decorator:
    return click.option(
        flag,
        type=float,
        default=default,
        show_default=True,
        callback=_check_seconds,
        metavar="SECONDS",
        help=text,
    )


config = file(
    "--config", "Take left-out arguments from FILE.  [default: relagent.yaml or configs/relagent.yaml]"
)
problems = click.option("--problems", type=PATH, metavar="DIR", help="Look here first for a plan's problem.")
invalid = click.option("--invalid", type=PATH, metavar="DIR", help="Plans that are known to fail.")
output = click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write the result to FILE, not to standard output."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Give the result as one JSON object.")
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
planner = click.option(
    "--planner",
    metavar="NAME_OR_COMMAND",
    shell_complete=offering(["fast-downward"]),
    help="Search with `fast-downward`, or with a command that takes {domain}, {problem} and {plan}.",
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run the jobs on the dask cluster at tcp://HOST:PORT."
)
seed = click.option(
    "--seed", type=int, default=0, show_default=True, metavar="N", help="The seed of all random choices."
)
jobs = count("--jobs", "Processes to run at once.  [default: one a core]")
time_limit = seconds("--time-limit", "Stop after this long with the best result so far.")
time_limit_each = seconds("--time-limit", "Give a problem up after this long.")
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    callback=_read_settings,
    metavar="KEY=VALUE",
    help="Set an option of the simulator; `sim list` shows them.",
)
