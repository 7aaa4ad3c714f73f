"""The clauses of one concept: each is learned from the examples that the earlier ones leave."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from random import Random

from relagent.learners.goals import costs
from relagent.learners.goals.costs import ERROR, Weights
from relagent.learners.goals.examples import Examples
from relagent.learners.goals.search import ClauseSearch, Cover, cover_of
from relagent.logic.query_packs import Query
from relagent.pddl.model import Domain

_MOST_CLAUSES = 8
_NARROW = 1.0  # the bonus for a positive, in a search for clauses that each cover one kind of case


@dataclass(frozen=True)
class Theory:
    examples: Examples
    clauses: tuple[Query, ...]
    covers: tuple[Cover, ...]

    @property
    def left(self) -> Cover:
        left = everything(self.examples)
        for cover in self.covers:
            left = left.without(cover)
        return left

    @property
    def covered(self) -> Cover:
        return everything(self.examples).without(self.left)

    def keeping(self, numbers: Sequence[int]) -> Theory:
        return Theory(
            self.examples, tuple(self.clauses[n] for n in numbers), tuple(self.covers[n] for n in numbers)
        )

    def cost(self, finished: bool = True) -> float:
        """The bits of the clauses, and of the examples given the clauses.

        Unless `finished`, more clauses are trusted to cover the rest for nothing.
        """
        covered, price = self.covered, costs.literal_price(costs.count(self.examples.positives))
        right, counts = costs.union(covered.positives), costs.tally(covered.heuristic.values())
        missed = costs.union(self.left.positives) * finished
        errors = missed.bit_count() + costs.union(covered.negatives).bit_count()
        head = [variable.name for variable in self.examples.columns]
        return (
            ERROR * errors
            + costs.doubt(costs.tally(self.examples.heuristic.values()), missed)
            + costs.doubt(counts, right)
            + Weights().stray * costs.doubt(counts, ~right)
            + price * sum(1 + costs.length(clause.parts, head) for clause in self.clauses)
            - price * bool(self.clauses)
        )


def everything(examples: Examples) -> Cover:
    return Cover(examples.positives, examples.negatives, examples.heuristic)


def learn_theory(
    examples: Examples, vocabulary: Domain, random: Random, generates: bool = True, deadline: float = inf
) -> Theory:
    """One wide clause is right for an expert who chooses freely, and several narrow ones for an expert who
    has several reasons. Unless the first leaves no doubt, both are tried."""
    wide = _covering(examples, vocabulary, Weights(generates=generates), random, deadline)
    if not wide.covered.heuristic:
        return wide
    narrow = _covering(examples, vocabulary, Weights(_NARROW, generates=generates), random, deadline, wide)
    return min(wide, narrow, key=Theory.cost)


def _covering(
    examples: Examples,
    vocabulary: Domain,
    weights: Weights,
    random: Random,
    deadline: float,
    rival: Theory | None = None,
) -> Theory:
    theory, rivals = Theory(examples, (), ()), costs.tally(examples.heuristic.values())
    while (left := theory.left).positives and len(theory.clauses) < _MOST_CLAUSES:
        clause = ClauseSearch(examples, vocabulary, left, rivals, weights, random, deadline).best().clause
        cover = cover_of(examples, clause, everything(examples))
        longer = Theory(examples, (*theory.clauses, clause), (*theory.covers, cover))
        if longer.cost() >= theory.cost():
            break
        theory = longer
        # One that begins as the rival does, or has already cost more, will not beat it.
        if rival and (cover in rival.covers[:1] or theory.cost(finished=False) >= rival.cost()):
            break
    for clause in theory.clauses[:-1]:
        shorter = theory.keeping([n for n, other in enumerate(theory.clauses) if other is not clause])
        theory = min(shorter, theory, key=Theory.cost)
    return theory
