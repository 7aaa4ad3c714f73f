"""`relagent export`: write an agent in another form."""

from __future__ import annotations

from pathlib import Path

import click

from relagent import open_agent_file, read_domain, read_problem, read_source, write_problem
from relagent.agents.exports.guarded_domain import guarded_problem
from relagent.cli import options
from relagent.cli.messages import warn
from relagent.cli.output import write_json, write_result
from relagent.pddl.reader import parse_domain


@click.command("export")
@click.argument("path", metavar="FILE", type=options.PATH)
@click.option(
    "--format",
    "form",
    default="text",
    show_default=True,
    metavar="FORM",
    help="text, pddl, hddl, dot or prolog, where the agent's kind has that form.",
)
@options.file("--domain", "Use this domain, not the agent's own copy.")
@options.file(
    "--problem",
    "With --format pddl: write this problem as the exported domain needs it, in place of the domain.",
)
@options.as_json
@options.output
def command(
    path: Path, form: str, domain: Path | None, problem: Path | None, as_json: bool, output: Path | None
) -> None:
    """Write an agent in another form.

    \b
    Example:
      relagent export ferry.agent --format dot | dot -Tsvg > ferry.svg
      relagent export ferry.agent --format pddl -o guarded.pddl
    """
    form = form.lower()
    if problem is not None and form != "pddl":
        raise click.UsageError("--problem goes with --format pddl")
    file = open_agent_file(read_source(path), read_domain(domain) if domain else None)
    text = file.export(form)
    warn(file.syntax.notices)
    if problem is not None:
        guarded = parse_domain(text)
        text = write_problem(
            guarded_problem(read_problem(problem, file.domain), file.domain, guarded), guarded
        )
    if as_json:
        write_json({"agent": file.name, "kind": file.kind, "format": form, "text": text}, output)
    else:
        write_result(text, output)
