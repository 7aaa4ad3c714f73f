"""Seed new faults for a suite, into another folder that links to the suite's other files:

python -m benchmarks.generators.faults SUITE OUT --seed 1
"""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

from benchmarks.generators.runs import Run
from relagent.errors import LimitError
from relagent.learners.mutation.detection import Detector, distinct_mutants
from relagent.learners.mutation.kinds import FaultKinds
from relagent.learners.mutation.seeding import Mutant
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Forall, Rule, predicates_in
from relagent.logic.paths import places
from relagent.logic.strata import dependencies
from relagent.pddl.folders import load_evidence, load_problems
from relagent.pddl.model import Domain, Problem, Step, tested_outside_rules
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import read_domain
from relagent.pddl.rewrite import rewrite
from relagent.planning.replay import states_along
from relagent.planning.task import Task, tasks_for

_SMALL_KINDS = (*FaultKinds.PAPER, "wrong-literal")
_COMMONEST = ("missing-precondition", "missing-delete", "wrong-argument")


def _groups(singles: Mapping[str, int], triples: int) -> dict[str, tuple[tuple[str, ...], int, int]]:
    """For each group: the kinds that it draws from, the faults in a case, and the cases."""
    return {
        **{kind: ((kind,), 1, cases) for kind, cases in singles.items()},
        "three-faults": (tuple(singles), 3, triples),
        "six-faults": (tuple(singles), 6, 2),
    }


GROUPS = {
    "rules": _groups(dict.fromkeys(_SMALL_KINDS, 3), 3)
    | {"missing-definition": (("missing-definition",), 1, 2)},
    "actions": _groups({kind: 1 + (kind in _COMMONEST) for kind in FaultKinds.ACTIONS}, 2),
    "mixed": _groups(dict.fromkeys((*_SMALL_KINDS, *FaultKinds.ACTIONS), 1), 2),
}
_DRAWS_PER_GROUP = 60
_SEEDS_APART = 1_000_000  # mutants take seeds in a row, and no two groups or suites may share one


def write_faults(
    suite: Path,
    seed: int,
    known: Collection[frozenset[Rule]] = (),
    family: str = "rules",
    exposes: Callable[[Mutant], bool] | None = None,
) -> None:
    """Write `faults/` and its key `faults.tsv`. A group falls short if too few mutants qualify.

    A mutant qualifies if it differs from the truth on the test runs, its rules are not among those `known`,
    and the training evidence `exposes` it. By default that is the evidence in the suite.
    """
    true, groups = read_domain(suite / "domain.pddl"), GROUPS[family]
    test, exposed = _TestRuns(true, suite / "test"), exposes or _exposed_by_files(true, suite)

    def qualifies(mutant: Mutant) -> bool:
        domain, in_rules = mutant.domain, {fault.kind in FaultKinds.RULES for fault in mutant.faults}
        if family == "mixed" and len(mutant.faults) > 1 and len(in_rules) == 1:
            return False
        if frozenset(domain.rules) in known or (any(in_rules) and _recurs_through_forall(domain)):
            return False
        try:
            return (test.derive_otherwise if family == "rules" else test.differ)(domain) and exposed(mutant)
        except LimitError:
            return False

    cases = {"no-rules": replace(true, rules=())} if family == "rules" else {}
    key = ["case\tkind\tfault"]
    for position, (group, (kinds, faults, wanted)) in enumerate(groups.items()):
        drawn = distinct_mutants(true, kinds, faults, (seed * len(groups) + position) * _SEEDS_APART)
        kept = filter(qualifies, (mutant for _, mutant in islice(drawn, _DRAWS_PER_GROUP)))
        for number, mutant in enumerate(islice(kept, wanted)):
            cases[f"{group}-{number}"] = mutant.domain
            key += [f"{group}-{number}\t{fault.kind}\t{fault.description}" for fault in mutant.faults]
    (suite / "faults").mkdir(exist_ok=True)
    for name, domain in cases.items():
        (suite / "faults" / f"{name}.pddl").write_bytes(rewrite(true, domain).encode())
    (suite / "faults.tsv").write_bytes("".join(f"{line}\n" for line in key).encode())


def reseed(suite: Path, out: Path, seed: int) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for name in ("domain.pddl", "train", "invalid", "test"):
        (out / name).symlink_to((suite / name).resolve())
    write_faults(out, seed, {frozenset(read_domain(path).rules) for path in suite.glob("faults/*.pddl")})


def _exposed_by_files(true: Domain, suite: Path) -> Callable[[Mutant], bool]:
    detector = Detector(true, *load_evidence(true, suite / "train", invalid=suite / "invalid"))
    return lambda mutant: detector.objection(mutant.domain) is not None


class _TestRuns:
    """The test plans and walks, in the true domain."""

    def __init__(self, true: Domain, folder: Path) -> None:
        problems = load_problems(true, [folder])
        self._observed = sorted(tested_outside_rules(true, problems).intersection(true.derived))
        self._models = [self._model(task) for task in tasks_for(true, problems)]
        self._runs = [Run(true, problem, steps) for problem in problems for steps in _runs_of(problem)]

    def differ(self, domain: Domain) -> bool:
        """Whether, at some point, other steps are applicable or the goal is judged otherwise."""
        return any(run.differs(domain) for run in self._runs)

    def derive_otherwise(self, domain: Domain) -> bool:
        """Whether other rules give some other fact of a predicate that an action or a goal tests."""
        pairs = ((model, model.revised(domain.rules)) for model in self._models)
        return any(old.facts(name) != new.facts(name) for old, new in pairs for name in self._observed)

    @staticmethod
    def _model(task: Task) -> Model:
        along = (states_along(task, steps) for steps in _runs_of(task.problem))
        return task.model(list(dict.fromkeys(state for states in along for state in states)))


def _runs_of(problem: Problem) -> list[tuple[Step, ...]]:
    file = Path(problem.path)
    return [read_plan(path).steps for path in sorted(file.parent.glob(f"{file.stem}.*")) if path != file]


def _recurs_through_forall(domain: Domain) -> bool:
    """Such rules are legal, but have no direct form in the answer-set programs of the judge."""
    below = dependencies(domain.rules)

    def guarded(rule: Rule) -> Iterator[str]:
        for place in places(rule.body):
            if isinstance(place.formula, Forall) or not place.positive:
                yield from predicates_in(place.formula)

    return any(rule.head.predicate in below.get(name, ()) for rule in domain.rules for name in guarded(rule))


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.generators.faults",
        description=__doc__,
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("suite", type=Path, help="a folder with domain.pddl, train, invalid and test")
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not (arguments.suite / "domain.pddl").is_file():
        parser.error(f"{arguments.suite} has no domain.pddl")
    if any(arguments.out.glob("*")):
        parser.error(f"{arguments.out} is not empty")
    reseed(arguments.suite, arguments.out, arguments.seed)


if __name__ == "__main__":
    main()
