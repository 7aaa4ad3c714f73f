"""`relagent mutate`: seed faults in rules or actions, or count how many of them the plans catch."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relagent import Detector, FaultKinds, Mutant, TriedMutant, mutate, trials
from relagent.cli import options
from relagent.cli.defaults import fill_in
from relagent.cli.messages import explain, printable, progress, warn
from relagent.cli.output import format_table, write_json, write_result
from relagent.errors import InputError, Location, Notice
from relagent.pddl.folders import load_evidence
from relagent.pddl.model import Domain
from relagent.pddl.reader import read_domain
from relagent.pddl.rewrite import rewrite

_USUAL_MUTANTS = 40
_FAMILIES = {"rules": FaultKinds.RULES, "actions": FaultKinds.ACTIONS}


@click.command("mutate")
@click.argument("domain_path", metavar="[DOMAIN]", type=options.PATH, required=False)
@click.option(
    "--kind",
    "kinds",
    type=click.Choice(FaultKinds.ALL),
    multiple=True,
    metavar="KIND",
    help=f"In rules: {', '.join(FaultKinds.RULES)}. In actions: {', '.join(FaultKinds.ACTIONS)}. "
    "May be repeated.  [default: the first four, or without rules those of actions]",
)
@click.option("--only", type=click.Choice(list(_FAMILIES)), help="Draw from all kinds of this family.")
@click.option(
    "--faults", type=click.IntRange(min=1), default=1, show_default=True, metavar="N", help="Faults a mutant."
)
@click.option(
    "--target", "targets", multiple=True, metavar="NAME", help="Change only this predicate or action."
)
@options.seed
@click.option("--plans", type=options.PATH, metavar="DIR", help="Count the mutants that these plans catch.")
@options.invalid
@options.problems
@click.option(
    "--mutants",
    type=click.IntRange(min=1),
    metavar="N",
    help=f"How many to try on the plans.  [default: {_USUAL_MUTANTS}]",
)
@click.option(
    "--fail-under", type=float, metavar="X", help="Exit with 1 if the share caught, from 0 to 1, is below X."
)
@options.config
@options.as_json
@options.output
def command(
    domain_path: Path | None,
    kinds: Sequence[str],
    only: str | None,
    faults: int,
    targets: Sequence[str],
    seed: int,
    plans: Path | None,
    invalid: Path | None,
    problems: Path | None,
    mutants: int | None,
    fail_under: float | None,
    config: Path | None,
    as_json: bool,
    output: Path | None,
) -> None:
    """Print the domain with faults seeded in its rules or actions, and the rest of the file as it was.

    With --plans, make many such mutants and count those that the plans catch: a valid plan fails or reaches
    its goal early, or a failing plan works or fails elsewhere than its comment says. A mutant that slips
    through shows a gap in the plans, unless it means the same as the original.

    \b
    Example:
      relagent mutate domain.pddl --kind missing-literal --faults 2 -o faulty.pddl
      relagent mutate domain.pddl --plans plans/ --invalid plans/invalid/ --fail-under 0.9
    """
    family = _FAMILIES.get(only or "", ())
    for kind in (kind for kind in kinds if family and kind not in family):
        raise click.UsageError(f"--only {only} rules out --kind {kind}")
    kinds = list(dict.fromkeys(kinds or family))
    if fail_under is not None and not 0 <= fail_under <= 1:
        raise click.UsageError(f"--fail-under expects a share from 0 to 1, found {fail_under:g}")
    if plans is None:
        given = {"invalid": invalid, "problems": problems, "mutants": mutants, "fail-under": fail_under}
        for name in (name for name, value in given.items() if value is not None):
            raise click.UsageError(f"--{name} needs --plans DIR")
        domain = _read(fill_in(config, ["domain"], domain=domain_path)["domain"])
        _write_mutant(domain, mutate(domain, kinds, faults, seed, targets), as_json, output)
        return

    paths = fill_in(config, ["domain"], domain=domain_path, plans=plans, problems=problems, invalid=invalid)
    domain, mutants = _read(paths["domain"]), mutants or _USUAL_MUTANTS
    kinds = kinds or FaultKinds.usual(domain, targets)
    detector = Detector(domain, *load_evidence(domain, plans, paths.get("problems"), paths.get("invalid")))
    message = "disagrees with the domain as it is, so it is left out"
    warn(Notice(message, Location(attempt.plan.path)) for attempt in detector.set_aside)
    tried = []
    with progress("trying mutants on the plans", mutants) as advance:
        for trial in trials(detector, mutants, kinds, faults, seed, targets):
            tried.append(trial)
            advance()
    if not tried:
        raise InputError(f"found no room for {faults} faults of the kind {' or '.join(kinds)}")
    if len(tried) < mutants:
        explain(f"found only {len(tried)} different mutants")
    _write_trials(tried, kinds, detector, as_json, output)
    if fail_under is not None and (share := _caught(tried) / len(tried)) < fail_under:
        explain(f"the plans catch a share of {share:.3f}, which is under {fail_under:g}", "red")
        sys.exit(1)


def _read(path: Path) -> Domain:
    domain = read_domain(path)
    warn(domain.notices)
    return domain


def _write_mutant(original: Domain, mutant: Mutant, as_json: bool, output: Path | None) -> None:
    text = rewrite(original, mutant.domain)
    for fault in mutant.faults:
        explain(str(fault))
    if as_json:
        write_json({"faults": _faults_as_json(mutant), "domain": text}, output)
    else:
        write_result(original.source.encode(text) if original.source else text, output)


def _write_trials(
    tried: Sequence[TriedMutant], kinds: Sequence[str], detector: Detector, as_json: bool, output: Path | None
) -> None:
    by_kind = {kind: [trial for trial in tried if trial.kind == kind] for kind in kinds}
    if not as_json:
        write_result(printable("\n".join(_lines(by_kind | {"all": list(tried)}))), output)
        return
    result = {
        "mutants": len(tried),
        "caught": _caught(tried),
        "share": _caught(tried) / len(tried),
        "kinds": {kind: {"mutants": len(own), "caught": _caught(own)} for kind, own in by_kind.items()},
        "trials": [
            {"kind": t.kind, "seed": t.seed, "faults": _faults_as_json(t.mutant), "caught_by": t.caught_by}
            for t in tried
        ],
        "left_out": [attempt.plan.path for attempt in detector.set_aside],
    }
    write_json(result, output)


def _lines(groups: dict[str, list[TriedMutant]]) -> Iterator[str]:
    rows = [
        (name, len(own), _caught(own), f"{_caught(own) / len(own):.0%}" if own else "-")
        for name, own in groups.items()
    ]
    yield format_table([("kind", "mutants", "caught", "share"), *rows])
    if missed := [trial for trial in groups["all"] if trial.caught_by is None]:
        yield "\nNot caught, each under the options that write it:"
    for trial in missed:
        yield f"  --kind {trial.kind} --seed {trial.seed}"
        yield from (f"    {fault.description}" for fault in trial.mutant.faults)


def _caught(tried: Sequence[TriedMutant]) -> int:
    return sum(trial.caught_by is not None for trial in tried)


def _faults_as_json(mutant: Mutant) -> list[dict[str, str]]:
    owners = dict.fromkeys(FaultKinds.ACTIONS, "action")
    return [
        {"kind": f.kind, owners.get(f.kind, "predicate"): f.predicate, "description": f.description}
        for f in mutant.faults
    ]
