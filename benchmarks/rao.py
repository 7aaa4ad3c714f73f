"""The experiments of Rao et al. (2010), section 5.1: `python -m benchmarks.rao SHARED`.

SHARED/derived/psr has the IPC 2004 domain `domain.pddl`, and `train/` has p01 to p05 with their plans.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from relagent.cli.output import format_table
from relagent.experiments.studies.member import MEMBER_THEORIES, member_job
from relagent.learners.derived.algorithms import FROM_EXAMPLES
from relagent.learners.derived.cross_validation import Evaluation, cross_validate, mean
from relagent.learners.repair.job import Job
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Rule,
    Variable,
    children,
    predicates_in,
    with_children,
)
from relagent.pddl.folders import load_attempts
from relagent.pddl.model import Domain
from relagent.pddl.reader import read_domain

PAPER_ON_PSR = {"fodrl": "0.6 to 0.7", "focl": "0.5 to 0.6", "foil": "0.3 to 0.45"}
MEMBER_SIZES = (20, 40, 60, 80, 100, 120)


def with_four_faults(psr: Domain) -> Domain:
    """One fault of each kind, where the paper's table 1 has it."""
    true = {rule.head.predicate: rule for rule in psr.rules}
    upstream, fed = true["upstream"], true["fed"]
    # The paper's extra condition, `break`, is declared nowhere else and so never holds.
    extra_literal = replace(upstream, body=And((Atom("break", upstream.head.args[:1]), upstream.body)))
    extra_rule = Rule(fed.head, fed.variables, Atom("faulty", fed.head.args))
    missing_literal = replace(fed, body=_without(fed.body, "closed"))
    return replace(
        psr,
        predicates={**psr.predicates, "break": (Variable("?x", ("device",)),)},
        rules=(extra_literal, true["affected"], extra_rule, missing_literal),  # and none for `unsafe`
    )


def _without(formula: Formula, predicate: str) -> Formula:
    parts = [
        part for part in children(formula) if not (isinstance(part, Atom) and part.predicate == predicate)
    ]
    return with_children(formula, (_without(part, predicate) for part in parts))


def about_breakers(job: Job) -> Job:
    """Conditions on `affected` speak of breakers only, as in the paper's table 2, and not of all devices."""

    def guarded(formula: Formula) -> Formula:
        if isinstance(formula, Exists | Forall) and "affected" in predicates_in(formula):
            guard = Atom("breaker", (formula.variables[0].name,))
            body = And((guard, formula.body)) if isinstance(formula, Exists) else Imply(guard, formula.body)
            return with_children(formula, [body])
        return with_children(formula, map(guarded, children(formula)))

    actions = {
        name: replace(a, precondition=guarded(a.precondition)) for name, a in job.domain.actions.items()
    }
    valid = [replace(a, problem=replace(a.problem, goal=guarded(a.problem.goal))) for a in job.valid]
    return replace(job, domain=replace(job.domain, actions=actions), valid=valid)


def psr_jobs(shared: Path) -> list[Job]:
    """p01 to p05, each a training set of its own. `break` is no target, so it counts as basic."""
    psr = read_domain(shared / "derived/psr/domain.pddl")
    plans = [shared / f"derived/psr/train/p0{number}.plan" for number in range(1, 6)]
    return [Job(with_four_faults(psr), load_attempts(psr, plan), targets=psr.derived) for plan in plans]


def psr_rows(shared: Path, seeds: range) -> Iterator[list[str]]:
    """Three folds by example."""
    jobs = psr_jobs(shared)

    def evaluations(job: Job) -> list[Evaluation]:
        return [cross_validate(replace(job, seed=seed), [*FROM_EXAMPLES], 3, "example") for seed in seeds]

    yield ["examples", *FROM_EXAMPLES, "majority", "given rules"]
    as_in_paper = [evaluations(about_breakers(job)) for job in jobs]
    for number, results in enumerate(as_in_paper, 1):
        yield _row(f"p0{number}", results)
    yield _row("mean", [result for results in as_in_paper for result in results])
    yield ["the paper", *(PAPER_ON_PSR[name] for name in FROM_EXAMPLES), "", ""]
    yield _row("mean, over all devices", [result for job in jobs for result in evaluations(job)])


def member_rows(seeds: range) -> Iterator[list[str]]:
    """A quarter of the examples is held out, each quarter in turn."""
    yield ["theory, examples", *FROM_EXAMPLES, "majority", "given rules"]
    for theory in MEMBER_THEORIES:
        for size in MEMBER_SIZES:
            jobs = [member_job(theory, size, seed) for seed in seeds]
            yield _row(
                f"{theory}, {size}", [cross_validate(job, [*FROM_EXAMPLES], 4, "example") for job in jobs]
            )
    yield ["the paper, 120", *("" if name == "foil" else "0.95" for name in FROM_EXAMPLES), "", ""]


def _row(label: str, results: list[Evaluation]) -> list[str]:
    columns = [[mean(result.algorithms[name], "accuracy") for result in results] for name in FROM_EXAMPLES]
    columns += [[mean(result.given, measure) for result in results] for measure in ("majority", "accuracy")]
    return [label, *(f"{fmean(value or 0.0 for value in column):.2f}" for column in columns)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path, help="the folder of outside benchmarks")
    parser.add_argument("--seeds", type=int, default=3, help="the number of random splits to average")
    arguments = parser.parse_args()
    print("PSR, accuracy", format_table(psr_rows(arguments.shared, range(arguments.seeds))), sep="\n")
    print("\nmember, accuracy", format_table(member_rows(range(arguments.seeds))), sep="\n")


if __name__ == "__main__":
    main()
