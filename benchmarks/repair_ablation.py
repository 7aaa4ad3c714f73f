"""What each mechanism of the repair learner earns: it is patched out, and the same cases are tried again.

python -m benchmarks.repair_ablation rules SUITES... --only 'missing-[lr]*' --only 'three-*'
python -m benchmarks.repair_ablation actions SUITES... --only 'three-*' --only 'six-*'

A repair counts as exact if it allows the same steps as the truth, and reaches the same goals, along the test
runs. Limits are in processor time.
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from unittest.mock import patch

from benchmarks.repair import Case, find_cases
from relagent import (
    Domain,
    learn_derived,
    load_evidence,
    load_problems,
    read_domain,
    read_plan,
    repair,
    write_domain,
)
from relagent.cli.output import format_table
from relagent.learners.repair.questions.comparison import behaviour
from relagent.pddl.reader import parse_domain
from relagent.planning.replay import states_along
from relagent.planning.task import tasks_for


def _returning(value: object) -> object:
    return lambda *_, **__: value


# What is replaced under `relagent.learners.repair`, and by what.
MECHANISMS = {
    "rules": {
        "nothing": {},
        "mirroring": {"operators.rewriting.mirror_images": _returning(())},
        "co-occurrence": {"cost.cooccurrence.CoOccurrence.support": _returning(0.0)},
        "the prior over rules": {"cost.description_length.surprise": _returning(0.0)},
        "the prior on behaviour": {"cost.behaviour.BehaviouralPrior._measured": _returning((0, 0))},
        "lending edits": {"search.expansion._LENT": 0},
        "resting definitions": {"search.expansion.NodeExpander._note_barren": _returning(None)},
        "dropping two literals": {"operators.rewriting.double_drops": _returning(())},
        "hunches": {"operators.additions._hunches": _returning(())},
    },
    "actions": {
        "nothing": {},
        "the prior over actions": {"cost.action_prior.ActionPrior.of": _returning(0.0)},
        "invariants alone": {"cost.action_prior.RANK": 0.0, "cost.action_prior.UNMIRRORED": 0.0},
        "inferred sorts": {"evidence.sorts.Sorts.misfits": _returning(0)},
        "guesses": {"search.guesses._proposals": _returning(())},
    },
}


def observed(domain: Domain, suite: Path) -> list[object]:
    found: list[object] = []
    for task in tasks_for(domain, load_problems(domain, [suite / "test"])):
        problem = Path(task.problem.path)
        runs = (
            read_plan(path).steps
            for path in sorted(problem.parent.glob(f"{problem.stem}.*"))
            if path != problem
        )
        found.append(
            behaviour(task, task.model([state for run in runs for state in states_along(task, run)]), ())
        )
    return found


@cache
def is_exact(suite: Path, text: str) -> bool:
    return observed(parse_domain(text), suite) == _truth(suite)


@cache
def _truth(suite: Path) -> list[object]:
    return observed(read_domain(suite / "domain.pddl"), suite)


def measure(case: Case, kind: str, seconds: float) -> tuple[bool, float]:
    domain = read_domain(case.fault)
    evidence = load_evidence(domain, case.suite / "train", invalid=case.suite / "invalid")
    start = time.process_time()
    learned = (repair if kind == "actions" else learn_derived)(domain, *evidence, time_limit=seconds)
    spent = time.process_time() - start
    return is_exact(case.suite, write_domain(learned.domain)), spent


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.repair_ablation",
        description=__doc__,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("kind", choices=MECHANISMS)
    parser.add_argument("suites", type=Path, nargs="+")
    parser.add_argument("--only", action="append", metavar="GLOB")
    parser.add_argument("--time-limit", type=float, default=8, metavar="SECONDS")
    arguments = parser.parse_args()
    cases, rows = find_cases(arguments.suites, arguments.only or ["*"]), []
    for mechanism, replacements in MECHANISMS[arguments.kind].items():
        with ExitStack() as patches:
            patches.enter_context(patch("time.monotonic", time.process_time))
            for target, replacement in replacements.items():
                patches.enter_context(patch(f"relagent.learners.repair.{target}", replacement))
            results = [measure(case, arguments.kind, arguments.time_limit) for case in cases]
        rows.append(
            (mechanism, sum(exact for exact, _ in results), f"{sum(spent for _, spent in results):.0f}")
        )
        print(*rows[-1], "".join(".x"[not exact] for exact, _ in results), flush=True)
    print(format_table([("without", f"exact, of {len(cases)}", "cpu s"), *rows]))


if __name__ == "__main__":
    main()
