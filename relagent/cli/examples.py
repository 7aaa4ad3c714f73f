"""`relagent examples`: list or copy the bundled examples."""

from __future__ import annotations

import shlex
from pathlib import Path

import click

from relagent import copy_example, list_examples
from relagent.cli import options
from relagent.cli.messages import explain
from relagent.cli.output import format_table, write_json, write_result
from relagent.examples import find_example


@click.group("examples")
def command() -> None:
    """List or copy the bundled domains, problems, plans and traces.

    \b
    Example:
      relagent examples copy power-grid demo
    """


@command.command("list")
@options.as_json
@options.output
def list_command(as_json: bool, output: Path | None) -> None:
    """Name and describe each bundled example.

    \b
    Example:
      relagent examples list
    """
    rows = [(example.name, example.description) for example in list_examples()]
    if as_json:
        write_json({"examples": [{"name": name, "description": text} for name, text in rows]}, output)
    else:
        write_result(format_table(rows), output)


def _complete_name(_context: click.Context, _argument: click.Parameter, start: str) -> list[str]:
    return [example.name for example in list_examples() if example.name.startswith(start)]


@command.command("copy")
@click.argument("name", shell_complete=_complete_name)
@click.argument("folder", metavar="DIR", type=options.FOLDER)
@options.as_json
def copy_command(name: str, folder: Path, as_json: bool) -> None:
    """Copy an example into a folder.

    DIR gets domain.pddl, problems/, either plans/ or traces/, and a relagent.yaml that names them. With
    plans, domain.pddl has a fault to repair and reference.pddl is the true domain. No file that is already
    there is replaced.

    \b
    Example:
      relagent examples copy power-grid demo
    """
    written = copy_example(name, folder)
    if as_json:
        write_json({"example": name, "folder": str(folder), "written": [str(path) for path in written]})
    explain(f"copied {name} to {folder}" if written else f"{folder} already holds {name}")
    explain(f"try: cd {shlex.quote(str(folder))} && relagent {_first_call(name)}")


def _first_call(name: str) -> str:
    if find_example(name).traces.is_dir():
        return f"learn-goals domain.pddl traces/ -o {name}.agent"
    return "learn-derived domain.pddl plans/"
