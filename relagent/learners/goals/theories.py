"""The clauses of one concept: each is learned from the examples that the earlier ones leave."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

from relagent.budget import Budget
from relagent.ilp.clause import Conjunction
from relagent.ilp.covering import sequential_covering, without_redundant
from relagent.ilp.examples import count, states_of
from relagent.learners.goals import description_length as mdl
from relagent.learners.goals.description_length import ERROR, Weights
from relagent.learners.goals.examples import ConceptExamples
from relagent.learners.goals.search import Allowance, ClauseSearch, Cover, cover_of
from relagent.pddl.model import Domain

_MOST_CLAUSES = 8
_NARROW = 1.0  # the bonus for a positive, in a search for clauses that each cover one kind of case

_Entry = tuple[Conjunction, Cover]


@dataclass(frozen=True)
class ConceptTheory:
    examples: ConceptExamples
    covers: Mapping[Conjunction, Cover]  # the clauses in the order learned, each with all that it covers

    @property
    def clauses(self) -> tuple[Conjunction, ...]:
        return tuple(self.covers)

    @property
    def left(self) -> Cover:
        """The examples that no clause covers."""
        left = everything(self.examples)
        for cover in self.covers.values():
            left = left.without(cover)
        return left

    @property
    def covered(self) -> Cover:
        return everything(self.examples).without(self.left)

    def without(self, clause: Conjunction) -> ConceptTheory:
        return ConceptTheory(self.examples, {c: cover for c, cover in self.covers.items() if c != clause})

    def cost(self, finished: bool = True) -> float:
        """The bits of the clauses, and of the examples given the clauses.

        Unless `finished`, more clauses are trusted to cover the rest for nothing.
        """
        covered, price = self.covered, mdl.literal_price(count(self.examples.positives))
        right, counts = states_of(covered.positives), mdl.tally(covered.heuristic.values())
        missed = states_of(self.left.positives) * finished
        errors = missed.bit_count() + states_of(covered.negatives).bit_count()
        head = [variable.name for variable in self.examples.columns]
        return (
            ERROR * errors
            + mdl.choice_bits(mdl.tally(self.examples.heuristic.values()), missed)
            + mdl.choice_bits(counts, right)
            + Weights().stray * mdl.choice_bits(counts, ~right)
            + price * sum(1 + mdl.length(clause.literals, head) for clause in self.clauses)
            - price * bool(self.clauses)
        )


def everything(examples: ConceptExamples) -> Cover:
    return Cover(examples.positives, examples.negatives, examples.heuristic)


def learn_theory(
    examples: ConceptExamples,
    vocabulary: Domain,
    random: Random,
    generates: bool = True,
    allowance: Allowance | None = None,
) -> ConceptTheory:
    """Covering with a bias to wide clauses and, if those cover heuristic negatives, to narrow ones too.

    One wide clause is right for an expert who chooses freely, and several narrow ones for an expert who has
    several reasons. The theory with the shorter description wins.
    """
    rivals, limit = mdl.tally(examples.heuristic.values()), allowance or Allowance(Budget())

    def search(bonus: float, left: Cover) -> Conjunction:
        weights = Weights(bonus, generates=generates)
        return ClauseSearch(examples, vocabulary, left, rivals, weights, random, limit).best().clause

    wide = _covering(examples, partial(search, ERROR))
    if not wide.covered.heuristic:
        return wide
    return min(wide, _covering(examples, partial(search, _NARROW), wide), key=ConceptTheory.cost)


def _covering(
    examples: ConceptExamples, search: Callable[[Cover], Conjunction], rival: ConceptTheory | None = None
) -> ConceptTheory:
    def next_clause(found: Sequence[_Entry], left: Cover) -> tuple[_Entry, Cover] | None:
        theory = ConceptTheory(examples, dict(found))
        if not left.positives or (found and rival and _cannot_beat(theory, rival)):
            return None
        clause = search(left)
        entry = clause, cover_of(examples, clause, everything(examples))
        longer = ConceptTheory(examples, dict([*found, entry]))
        return (entry, longer.left) if longer.cost() < theory.cost() else None

    found = sequential_covering(everything(examples), next_clause, _MOST_CLAUSES)
    theory = ConceptTheory(examples, dict(found))
    return without_redundant(theory, theory.clauses[:-1], ConceptTheory.without, ConceptTheory.cost)


def _cannot_beat(theory: ConceptTheory, rival: ConceptTheory) -> bool:
    """Its newest clause covers what the rival's first does, or it has already cost more."""
    newest, first = list(theory.covers.values())[-1:], list(rival.covers.values())[:1]
    return newest == first or theory.cost(finished=False) >= rival.cost()
