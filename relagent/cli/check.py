"""`relagent check`: read and lint a domain with its problems, traces and agents."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import click

from relagent import Domain, lint, read_domain
from relagent.cli import options
from relagent.cli.check_inputs import Inputs, read_inputs
from relagent.cli.defaults import fill_in
from relagent.cli.messages import warn
from relagent.cli.output import format_table, write_json, write_result
from relagent.errors import Notice
from relagent.logic.formulas import atom_over
from relagent.pddl.lint import DerivedPredicate, LintReport
from relagent.pddl.syntax import counted


@click.command("check")
@click.argument("domain_path", metavar="[DOMAIN]", type=options.PATH, required=False)
@click.argument("problem_paths", metavar="[PROBLEM | TRACE | AGENT]...", type=options.PATH, nargs=-1)
@click.option("--strict", is_flag=True, help="Exit with 1 if there is a warning.")
@options.config
@options.as_json
@options.output
def command(
    domain_path: Path | None,
    problem_paths: Sequence[Path],
    strict: bool,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Read and lint a domain, and show its derived predicates with their strata and recursion.

    A folder stands for the problems and traces in it. With problems, predicates that nothing sets or uses
    are found too. Each step of a trace is checked against its action.

    \b
    Example:
      relagent check domain.pddl problems/
    """
    if domain_path is None or (config is not None and not problem_paths):
        paths = fill_in(config, ["domain"], domain=domain_path, problems=None)
        domain_path, problem_paths = paths["domain"], [paths["problems"]] if "problems" in paths else []
    domain = read_domain(domain_path)
    inputs = read_inputs(domain, problem_paths)
    report = lint(domain, inputs.problems)
    report = replace(report, notices=(*report.notices, *inputs.notices))
    warn(report.notices)
    if as_json:
        write_json(_as_json(domain, inputs, report), output)
    else:
        write_result(_as_text(domain, inputs, report), output)
    if strict and report.notices:
        sys.exit(1)


def _as_text(domain: Domain, inputs: Inputs, report: LintReport) -> str:
    counts = {
        "predicate": len(domain.predicates),
        "action": len(domain.actions),
        "rule": len(domain.rules),
        "problem": len(inputs.problems),
        **({"trace": len(inputs.traces)} if inputs.traces else {}),
        **({"agent": len(inputs.agents)} if inputs.agents else {}),
        "warning": len(report.notices),
    }
    summary = ", ".join(counted(count, noun) for noun, count in counts.items())
    rows = [_row(domain, predicate) for predicate in report.derived]
    header = ("derived predicate", "stratum", "rules", "recursive", "uses")
    return f"{domain.name}: {summary}\n\n{format_table([header, *rows]) if rows else 'no derived predicates'}"


def _row(domain: Domain, predicate: DerivedPredicate) -> tuple[object, ...]:
    head = atom_over(predicate.name, domain.predicates[predicate.name])
    others = [name for name in predicate.cycle if name != predicate.name]
    recursion = f"with {', '.join(others)}" if others else "yes" if predicate.cycle else "no"
    return head, predicate.stratum, predicate.rules, recursion, ", ".join(predicate.uses)


def _as_json(domain: Domain, inputs: Inputs, report: LintReport) -> dict[str, object]:
    return {
        "domain": domain.name,
        "predicates": list(domain.predicates),
        "actions": list(domain.actions),
        "derived": [asdict(predicate) | {"recursive": bool(predicate.cycle)} for predicate in report.derived],
        "problems": [{"name": problem.name, "file": problem.path} for problem in inputs.problems],
        "traces": [
            {"file": trace.path, "steps": len(trace.steps), "problem": trace.problem.path or None}
            for trace in inputs.traces
        ],
        "agents": [
            {"name": file.name, "kind": file.kind, "file": file.syntax.source.path} for file in inputs.agents
        ],
        "warnings": [_warning(notice) for notice in report.notices],
    }


def _warning(notice: Notice) -> dict[str, object]:
    place = notice.location
    file, line, column = (place.path, place.line, place.column) if place else (None, None, None)
    return {"message": notice.message, "file": file, "line": line, "column": column}
