"""Seed new faults for a suite, into another folder that links to the suite's other files:

python -m benchmarks.generators.faults SUITE OUT --seed 1
"""

from __future__ import annotations

from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from relagent.errors import LimitError
from relagent.learners.mutation.detection import Detector, distinct_mutants
from relagent.learners.mutation.seeding import PAPER_KINDS, Mutant
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Forall, Rule, predicates_in
from relagent.logic.paths import places
from relagent.logic.strata import dependencies
from relagent.pddl.folders import load_evidence, load_problems
from relagent.pddl.model import Domain, tested_outside_rules
from relagent.pddl.plans import read_plan
from relagent.pddl.reader import read_domain
from relagent.pddl.rewrite import rewrite
from relagent.planning.replay import changes_along, states_after
from relagent.planning.task import Task, tasks_for

_SMALL_KINDS = (*PAPER_KINDS, "wrong-literal")

# For each group: the kinds that it draws from, the faults in a case, and the cases.
GROUPS = {
    **{kind: ((kind,), 1, 3) for kind in _SMALL_KINDS},
    "three-faults": (_SMALL_KINDS, 3, 3),
    "six-faults": (_SMALL_KINDS, 6, 2),
    "missing-definition": (("missing-definition",), 1, 2),
}
_DRAWS_PER_GROUP = 60
_SEEDS_APART = 1_000_000  # mutants take seeds in a row, and no two groups or suites may share one


def write_faults(suite: Path, seed: int, known: Collection[frozenset[Rule]] = ()) -> None:
    """Write `faults/` and its key `faults.tsv`. A group falls short if too few mutants qualify.

    A mutant qualifies if the training evidence exposes it, it differs from the truth on the test states,
    and its rules are not among those `known`.
    """
    true = read_domain(suite / "domain.pddl")
    detector = Detector(true, *load_evidence(true, suite / "train", invalid=suite / "invalid"))
    test = _TestStates(true, suite / "test")

    def qualifies(mutant: Mutant) -> bool:
        domain = mutant.domain
        if frozenset(domain.rules) in known or _recurs_through_forall(domain):
            return False
        try:
            return detector.objection(domain) is not None and test.differ(domain)
        except LimitError:
            return False

    cases = {"no-rules": replace(true, rules=())}
    key = ["case\tkind\tfault"]
    for position, (group, (kinds, faults, wanted)) in enumerate(GROUPS.items()):
        drawn = distinct_mutants(true, kinds, faults, (seed * len(GROUPS) + position) * _SEEDS_APART)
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


class _TestStates:
    """The states along the test plans and walks, under the true rules."""

    def __init__(self, true: Domain, folder: Path) -> None:
        problems = load_problems(true, [folder])
        self._observed = sorted(tested_outside_rules(true, problems).intersection(true.derived))
        self._models = [self._model(task) for task in tasks_for(true, problems)]

    def differ(self, domain: Domain) -> bool:
        """Whether other rules give some other fact of a predicate that an action or a goal tests."""
        pairs = ((model, model.revised(domain.rules)) for model in self._models)
        return any(old.facts(name) != new.facts(name) for old, new in pairs for name in self._observed)

    @staticmethod
    def _model(task: Task) -> Model:
        problem = Path(task.problem.path)
        runs = sorted(path for path in problem.parent.glob(f"{problem.stem}.*") if path != problem)
        along = (states_after(task, changes_along(task, read_plan(run).steps)) for run in runs)
        return task.model(list(dict.fromkeys(state for states in along for state in states)))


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
