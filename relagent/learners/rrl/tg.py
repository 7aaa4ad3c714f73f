"""TG, the incremental tree learner of the paper's figure 2. A leaf keeps sums, never an example."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relagent.ilp.clause import Conjunction
from relagent.ilp.query_packs import QueryPack
from relagent.learners.rrl.language import SplitLanguage
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.trees import LeafBindings, Node, Path, Tree
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import And, Exists
from relagent.pddl.model import Step

# Rows: the count of examples, the sum of their values, and the sum of the squares.
# Columns: those that pass each test, and last all of them.
Sums: TypeAlias = NDArray[np.float64]

_MOST_TESTS_ON_A_PATH = 40
_MOST_SHARED = 5  # variables of tests along one path; their bindings multiply
_LEAST_DIFFERENCE = 0.01  # between the means of two branches, as a share of the larger
_PRICE_OF_A_PART = 0.1  # of a test's gain, for each further literal and each new variable


class LeafExample(NamedTuple):
    """All that TG needs of an action in a state: its leaf, and which tests it passes there."""

    leaf: Node
    answers: int


Labelled: TypeAlias = tuple[LeafExample, float]


class Grower:
    """A tree that learns. A leaf's value is a mean over about its last `window` examples."""

    def __init__(self, tree: Tree, language: SplitLanguage, settings: RrlSettings, window: int) -> None:
        self.tree = tree
        self.sums: dict[Node, Sums] = {}
        self._language, self._settings, self._window = language, settings, window
        self._untested: set[Node] = set()  # leaves with examples since their tests were last compared

    def examples(
        self, model: Model, steps: Sequence[Step], places: Sequence[LeafBindings] = ()
    ) -> list[LeafExample]:
        """An example for each step, valid until the next `grow`. Known `places` save sorting them down."""
        found = []
        for step, (leaf, rows) in zip(steps, places or self.tree.places(model, steps), strict=True):
            if self._settings.packs:
                own = (row for row in rows if row[: len(step.args)] == step.args)
                found.append(LeafExample(leaf, self._pack(leaf).answers(model, own)))
            else:
                found.append(LeafExample(leaf, self._one_query_at_a_time(model, step, leaf)))
        return found

    def insert(self, example: LeafExample, value: float) -> None:
        leaf, answers = example
        if leaf not in self.sums:
            self.sums[leaf] = np.zeros((3, self.width(leaf)))
        sums = self.sums[leaf]
        width = sums.shape[1]
        packed = (answers | 1 << width - 1).to_bytes(-(-width // 8), "little")
        passed = np.unpackbits(np.frombuffer(packed, np.uint8), count=width, bitorder="little")
        sums += np.outer((1.0, value, value * value), passed)
        leaf.weight = min(leaf.weight + 1, self._window)
        leaf.value += (value - leaf.value) / leaf.weight
        self._untested.add(leaf)

    def insert_all(self, examples: Iterable[Labelled]) -> None:
        for example, value in examples:
            self.insert(example, value)

    def restore(self, leaf: Node, sums: Sums) -> None:
        """Its tests are compared at the next `grow`, which changes nothing if they have been already."""
        self.sums[leaf] = sums
        self._untested.add(leaf)

    def width(self, leaf: Node) -> int:
        return len(self._pack(leaf).queries) + 1

    def _pack(self, leaf: Node) -> QueryPack:
        return self._language.pack(leaf.scope)

    def grow(self) -> None:
        """Split each leaf that has the minimal sample and a significant test."""
        for leaf, sums in list(self.sums.items()):
            if sums[0, -1] >= self._settings.effective_min_sample and leaf in self._untested:
                self._untested.remove(leaf)
                best = self._best_test(leaf, sums)
                if best is not None and self._path(leaf).length < _MOST_TESTS_ON_A_PATH:
                    self._split(leaf, best)

    def _best_test(self, leaf: Node, sums: Sums) -> int | None:
        count, total, squares = sums[:, -1]
        varying = np.flatnonzero((sums[0] > 0) & (sums[0] < count))
        if not len(varying):
            return None
        yes_count, yes_total = sums[0, varying], sums[1, varying]
        yes, no = yes_total / yes_count, (total - yes_total) / (count - yes_count)
        gain = (yes - no) ** 2 * yes_count * (count - yes_count) / count  # the fall in squared error
        left = np.maximum(squares - total * total / count - gain, 0)
        # The F test, corrected for the number of tests that were tried.
        critical = NormalDist().inv_cdf(self._settings.significance / (2 * len(varying))) ** 2
        significant = gain * (count - 2) > critical * left
        significant &= abs(yes - no) > _LEAST_DIFFERENCE * np.maximum(abs(yes), abs(no))
        if not significant.any():
            return None
        tests = self._pack(leaf).queries
        sizes = np.array([len(tests[at].literals) + len(tests[at].variables) for at in varying[significant]])
        worth = gain[significant] * (1 - _PRICE_OF_A_PART) ** sizes
        # The first of the best, so that rounding does not choose among equals.
        return int(varying[significant][np.argmax(worth >= worth.max() * (1 - 1e-9))])

    def _split(self, leaf: Node, number: int) -> None:
        sums, test = self.sums.pop(leaf), self._pack(leaf).queries[number]
        shared = sum(len(earlier.variables) for earlier in self._path(leaf).passed)
        if test.variables and shared + len(test.variables) > _MOST_SHARED:
            test = Conjunction((), (Exists(test.variables, test.body),))
        _, yes, no = leaf.divide(test)
        for child, (count, total, _) in ((yes, sums[:, number]), (no, sums[:, -1] - sums[:, number])):
            child.value, child.weight = float(total / count), min(int(count), self._window)

    def _path(self, leaf: Node) -> Path:
        return next(path for node, path in self.tree.paths() if node is leaf)

    def _one_query_at_a_time(self, model: Model, step: Step, leaf: Node) -> int:
        """What packs are measured against: each test, after all that the path to the leaf has passed."""
        root, passed, _ = self._path(leaf)
        before = tuple(part for test in passed for part in test.literals)
        given, shared = Table(root.columns, {step.args: 1}), leaf.scope[len(root.scope) :]
        return sum(
            model.solve(And(before + test.literals), given, shared + test.variables, ()).anywhere() << number
            for number, test in enumerate(self._pack(leaf).queries)
        )
