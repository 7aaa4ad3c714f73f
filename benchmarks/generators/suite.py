"""Make a suite of evidence and faults from a domain and a folder of its problems:

python -m benchmarks.generators.suite DOMAIN PROBLEMS_DIR OUT --faults actions
"""

from __future__ import annotations

import shutil
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random

from benchmarks.generators.families import FEWEST_STEPS, write_failures, write_text, write_walks
from benchmarks.generators.fast_downward import RELAXED_SEARCH, FastDownward, PlannerError
from benchmarks.generators.faults import GROUPS, write_faults
from benchmarks.generators.runs import Run, near_misses, random_walk
from relagent.errors import InputError
from relagent.learners.mutation.faults import with_faults
from relagent.learners.mutation.seeding import Mutant
from relagent.pddl.folders import load_problems
from relagent.pddl.model import Attempt, Domain, Plan
from relagent.pddl.plans import parse_plan, write_plan
from relagent.pddl.reader import read_domain
from relagent.planning.unexplained import unexplained

_TRAINING_PROBLEMS, _TEST_PROBLEMS = 8, 3
_PLANNER_SECONDS = 5
_UNSOLVED_BEFORE_GIVING_UP = 3
_NEAR_MISSES = 7  # for each problem, beside one plan that fails at the goal
_PROBING_WALKS, _PROBING_STEPS = 2, 15


def write_suite(
    domain: Path, problems: Path, out: Path, planner: FastDownward, family: str, seed: int
) -> None:
    true = read_domain(domain)
    solved = list(islice(_solved(true, domain, problems, planner), _TRAINING_PROBLEMS + _TEST_PROBLEMS))
    if len(solved) < 2:
        raise InputError(f"the planner solved {len(solved)} of the problems in {problems}; a suite needs two")
    split = len(solved) - min(_TEST_PROBLEMS, max(1, len(solved) // 3))
    training = {f"p{number:02}": attempt for number, attempt in enumerate(solved[:split], 1)}
    test = {f"t{number:02}": attempt for number, attempt in enumerate(solved[split:], 1)}
    for folder, attempts in (("train", training), ("test", test)):
        for name, attempt in attempts.items():
            write_text(out / folder / f"{name}.plan", write_plan(attempt.plan.steps))
            shutil.copyfile(attempt.problem.path, out / folder / f"{name}.pddl")
    shutil.copyfile(domain, out / "domain.pddl")
    for name, attempt in test.items():
        write_walks(out / "test", name, true, attempt, Random(f"{seed}/{name}"))
    evidence = _Evidence(true, list(training.values()), Random(str(seed)))
    write_faults(out, seed, family=family, exposes=evidence.exposes)
    for name, attempt in training.items():
        write_failures(
            out / "invalid", name, [a.plan for a in evidence.invalid if a.problem is attempt.problem]
        )


def _solved(true: Domain, domain: Path, problems: Path, planner: FastDownward) -> Iterator[Attempt]:
    """The smallest problems first, without the trivial ones."""
    planner, unsolved = replace(planner, seconds=_PLANNER_SECONDS), 0
    for problem in load_problems(true, [problems]):
        try:
            plan = parse_plan(planner.plan(domain, Path(problem.path), RELAXED_SEARCH) or "")
        except PlannerError:
            if (unsolved := unsolved + 1) == _UNSOLVED_BEFORE_GIVING_UP:
                return
            continue
        if len(plan.steps) >= FEWEST_STEPS:
            yield Attempt(problem, plan)


class _Evidence:
    """The training plans, and failing plans that grow as faults need them."""

    def __init__(self, true: Domain, valid: Sequence[Attempt], random: Random) -> None:
        self._true, self._valid = true, valid
        self.invalid: list[Attempt] = []
        self._runs: list[Run] = []
        for attempt in valid:
            # The search stops at the first state that meets the goal, so the one before does not.
            plans = [*near_misses(true, attempt, _NEAR_MISSES, random), Plan(attempt.plan.steps[:-1], "goal")]
            self.invalid += [Attempt(attempt.problem, plan) for plan in plans]
            walks = [random_walk(true, attempt, _PROBING_STEPS, random) for _ in range(_PROBING_WALKS)]
            self._runs += [Run(true, attempt.problem, steps) for steps in (attempt.plan.steps, *walks)]

    def exposes(self, mutant: Mutant) -> bool:
        """Whether the mutant shows, and each of its faults alone. The plans that this takes are then kept."""
        alone = [with_faults(self._true, [fault]) for fault in mutant.faults if len(mutant.faults) > 1]
        added: list[Attempt] = []
        for domain in (*alone, mutant.domain):
            if unexplained(domain, self._valid) or unexplained(domain, (), [*self.invalid, *added]):
                continue
            if (found := next(filter(None, (run.misled(domain) for run in self._runs)), None)) is None:
                return False
            added.append(found)
        self.invalid += added
        return True


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.generators.suite",
        description=__doc__,
        formatter_class=RawDescriptionHelpFormatter,
    )
    for name in ("domain", "problems", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument(
        "--faults", choices=GROUPS, default="actions", help="where they lie (default: actions)"
    )
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    planner = FastDownward.find() or parser.error("the planner is missing: pip install up-fast-downward")
    if any(given.out.glob("*")):
        parser.error(f"{given.out} is not empty")
    try:
        if given.faults != "actions" and not read_domain(given.domain).rules:
            parser.error(f"--faults {given.faults} needs a domain with derived rules")
        write_suite(given.domain, given.problems, given.out, planner, given.faults, given.seed)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
