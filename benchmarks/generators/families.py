"""Drawing a bundled domain's problems and plans, as its example or as a suite for scoring learners."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from benchmarks.generators.fast_downward import GREEDY_SEARCH, SHORTEST_SEARCH, FastDownward, PlannerError
from benchmarks.generators.runs import failing_plans, near_misses, random_walk
from relagent.learners.mutation.detection import Detector, trials
from relagent.pddl.model import Attempt, Domain, Plan
from relagent.pddl.plans import parse_plan, write_plan
from relagent.pddl.reader import read_domain, read_problem
from relagent.pddl.writer import write_domain
from relagent.planning.replay import replay
from relagent.planning.task import Task

FEWEST_STEPS = 3
_DRAWS_PER_PROBLEM = 100
_PROBED_KINDS = ("missing-rule", "missing-literal", "wrong-literal")
_FAULTS_PROBED = 150
_PLANS_PER_FAULT = 2
_WALKS_PER_PROBLEM = 3
_WALK_STEPS = 30


@dataclass(frozen=True)
class Family:
    """A bundled domain, with the way to draw its problems."""

    name: str
    make_problem: Callable[[str, int, Random], str]  # from a name and a size to PDDL text
    training_sizes: Sequence[int]  # small enough for `training_search`
    test_sizes: Sequence[int]
    training_search: str = SHORTEST_SEARCH
    test_search: str = GREEDY_SEARCH
    failing_plans: int = 4  # for each training problem
    near_misses: int = 0  # likewise, of those that fail on any one condition of a step
    probes_faults: bool = False  # whether to add plans that fail because they were made under faulty rules


class SuiteWriter:
    """Plans under the true rules in `reference`. The same seed gives the same files."""

    def __init__(self, family: Family, reference: Path, planner: FastDownward, seed: int) -> None:
        self._family = family
        self._reference = reference
        self._domain = read_domain(reference)
        self._planner = planner
        self._seed = seed

    def write_example(self, root: Path) -> None:
        """`problems/NAME`, `plans/NAME` and `plans/NAME/invalid` under `root`."""
        plans = root / "plans" / self._family.name
        self._write_training(root / "problems" / self._family.name, plans, plans / "invalid")

    def write_suite(self, folder: Path) -> None:
        """`domain.pddl` (the true rules), `train`, `invalid`, and `test` with larger problems and walks."""
        write_text(folder / "domain.pddl", self._reference.read_text(encoding="utf-8"))
        self._write_training(folder / "train", folder / "train", folder / "invalid")
        test, first = folder / "test", len(self._family.training_sizes) + 1
        for name, attempt in self._solved(
            self._family.test_sizes, first, self._family.test_search, test, test
        ):
            write_walks(test, name, self._domain, attempt, self._random(name, "walks"))

    def _write_training(self, problems: Path, plans: Path, invalid: Path) -> None:
        sizes, search = self._family.training_sizes, self._family.training_search
        solved = dict(self._solved(sizes, 1, search, problems, plans))
        failures = {
            name: failing_plans(
                self._domain, attempt, self._family.failing_plans, self._random(name, "failures")
            )
            for name, attempt in solved.items()
        }
        for name, attempt in solved.items():
            failures[name] += near_misses(
                self._domain, attempt, self._family.near_misses, self._random(name, "misses")
            )
        if self._family.probes_faults:
            self._probe_faults(solved, failures)
        for name, found in failures.items():
            write_failures(invalid, name, found)

    def _probe_faults(self, solved: dict[str, Attempt], failures: dict[str, list[Plan]]) -> None:
        """For each small fault that no plan would show, add plans made under it that fail."""
        known = [Attempt(solved[name].problem, plan) for name, found in failures.items() for plan in found]
        detector = Detector(self._domain, list(solved.values()), known)
        for trial in trials(detector, _FAULTS_PROBED, _PROBED_KINDS):
            if trial.caught_by is None:
                for name, plan in islice(self._misled(trial.mutant.domain, solved), _PLANS_PER_FAULT):
                    failures[name].append(plan)

    def _misled(self, faulty: Domain, solved: dict[str, Attempt]) -> Iterator[tuple[str, Plan]]:
        """The plans that the planner finds under faulty rules and that fail under the true ones."""
        with TemporaryDirectory() as folder:
            write_text(path := Path(folder) / "domain.pddl", write_domain(faulty))
            for name, attempt in solved.items():
                text = self._planner.plan(path, Path(attempt.problem.path), self._family.training_search)
                plan = parse_plan(text or "")
                if failure := replay(Task(self._domain, attempt.problem), plan).failure:
                    yield name, Plan(plan.steps[: failure.number], failure.number or "goal")

    def _solved(
        self, sizes: Sequence[int], first: int, search: str, problems: Path, plans: Path
    ) -> Iterator[tuple[str, Attempt]]:
        """Write a problem of each size with its plan, drawing again while it is unsolvable or trivial."""
        for number, size in enumerate(sizes, first):
            name = f"p{number:02}"
            path, random = problems / f"{name}.pddl", self._random(name, "problem")
            for _ in range(_DRAWS_PER_PROBLEM):
                write_text(path, self._family.make_problem(name, size, random))
                text = self._planner.plan(self._reference, path, search) or ""
                plan = parse_plan(text)
                if len(plan.steps) >= FEWEST_STEPS:
                    break
            else:
                raise PlannerError(f"no problem of size {size} had a plan of {FEWEST_STEPS} steps or more")
            write_text(plans / f"{name}.plan", text)
            yield name, Attempt(read_problem(path, self._domain), plan)

    def _random(self, problem: str, purpose: str) -> Random:
        # Separate streams, so that a change to one kind of file leaves the others as they were.
        return Random(f"{self._seed}/{problem}/{purpose}")


def write_walks(folder: Path, name: str, domain: Domain, attempt: Attempt, random: Random) -> None:
    for number in range(1, _WALKS_PER_PROBLEM + 1):
        write_text(
            folder / f"{name}.{number}.walk", write_plan(random_walk(domain, attempt, _WALK_STEPS, random))
        )


def write_failures(folder: Path, name: str, plans: Sequence[Plan]) -> None:
    for number, plan in enumerate(dict.fromkeys(plans), 1):
        place = "goal" if plan.fails_at == "goal" else f"step {plan.fails_at}"
        write_text(folder / f"{name}.{number}.plan", f"; fails at {place}\n{write_plan(plan.steps)}")


def write_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")
