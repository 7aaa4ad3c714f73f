"""Best-first search for one clause, among those that subsume the bottom clause of a seed (section 3.7)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count as counter
from math import inf
from random import Random
from typing import NamedTuple

from relagent.budget import Budget
from relagent.ilp.clause import Conjunction
from relagent.ilp.examples import count, states_of, within, without
from relagent.learners.goals import description_length as mdl
from relagent.learners.goals.bottom import BottomClause, KnownSteps
from relagent.learners.goals.description_length import ERROR, Weights
from relagent.learners.goals.examples import ConceptExamples, drawn
from relagent.logic.evaluator import Table, TooManyRowsError
from relagent.logic.formulas import Formula, Not, free_variables
from relagent.logic.relations import Row, Rows, bits
from relagent.pddl.model import Domain

_LONGEST_CHAIN = 3
_MOST_LITERALS = 10
_PATIENCE = 8  # expansions without a better clause
_MOST_IDLE_TESTS = 2_000  # or clauses tested
_SEEDS = 3
_PROBES = 60  # negatives, of which a chain must shut out one before it is tried on all
_MOST_ROWS = 1_000_000  # rows, for one test of one clause


class Cover(NamedTuple):
    """Some of a concept's examples, such as those that a clause covers."""

    positives: Rows
    negatives: Rows
    heuristic: Rows

    def within(self, rows: Rows) -> Cover:
        return Cover(*(within(own, rows) for own in self))

    def without(self, other: Cover) -> Cover:
        return Cover(*map(without, self, other))

    def unwanted(self) -> Rows:
        return self.heuristic | {
            row: mask | self.heuristic.get(row, 0) for row, mask in self.negatives.items()
        }


class Scored(NamedTuple):
    score: float
    clause: Conjunction
    cover: Cover


class Allowance(NamedTuple):
    """The part of a budget that a search may use: up to this count of its work."""

    budget: Budget
    most_work: float = inf

    @property
    def spent(self) -> bool:
        return self.budget.work > self.most_work or self.budget.expired


@dataclass
class ClauseSearch:
    """`rivals` are counts of all alternatives at each moment, as `mdl.tally` gives them."""

    examples: ConceptExamples
    vocabulary: Domain
    left: Cover  # what earlier clauses do not cover
    rivals: dict[int, int]
    weights: Weights
    random: Random
    allowance: Allowance

    def __post_init__(self) -> None:
        self._head = tuple(variable.name for variable in self.examples.columns)
        self._price = mdl.literal_price(count(self.examples.positives))
        self._bottoms: dict[tuple[Row, int], BottomClause] = {}
        self._known_steps: KnownSteps = {}
        self._idle_tests = 0

    def best(self) -> Scored:
        """A clause is expanded by single literals first, and comes up again for each longer chain."""
        best = root = self._scored(Conjunction(), self.left)
        order, seen, idle = counter(), {frozenset[Formula]()}, 0
        agenda = [(-root.score, next(order), 1, root)]
        while agenda and idle < _PATIENCE:
            _, _, length, node = heappop(agenda)
            if self._upper_bound(node.clause, node.cover.positives, length) <= best.score:
                continue
            idle += 1
            if length < _LONGEST_CHAIN:
                heappush(agenda, (-node.score, next(order), length + 1, node))
            for child in self._children(node, length, best.score, seen):
                heappush(agenda, (-child.score, next(order), 1, child))
                if child.score > best.score:
                    best, idle, self._idle_tests = child, 0, 0
            if self._idle_tests > _MOST_IDLE_TESTS or self.allowance.spent:
                break
        return self._reduced(best)

    def _children(
        self, node: Scored, length: int, best: float, seen: set[frozenset[Formula]]
    ) -> Iterator[Scored]:
        clause, (positives, _, _) = node.clause, node.cover
        try:
            wanted, unwanted = (self._bindings(clause, rows) for rows in (positives, node.cover.unwanted()))
        except TooManyRowsError:
            return
        probes = _restricted(unwanted, dict(drawn(list(node.cover.unwanted().items()), self.random, _PROBES)))
        probed = self._covered(Conjunction(), probes)
        for step in self._steps(node, wanted, unwanted, length):
            longer = clause + step
            if (key := frozenset(longer.literals)) in seen or len(key) > _MOST_LITERALS:
                continue
            if length > 1 and (self._idle_tests > _MOST_IDLE_TESTS or self.allowance.spent):
                return
            seen.add(key)
            self._idle_tests += 1
            self.allowance.budget.work += 1
            try:
                # Where negatives abound, covering nothing would score best and use up the patience.
                if not (kept := self._covered(step, wanted)):
                    continue
                if self._upper_bound(longer, kept, 0) <= best or (
                    length > 1 and self._covered(step, probes) == probed
                ):
                    continue
                rest = node.cover.within(self._covered(step, unwanted))
            except TooManyRowsError:
                continue
            child = self._scored(longer, rest._replace(positives=kept))
            if child.score > node.score or child.cover[1:] != node.cover[1:]:
                best = max(best, child.score)
                yield child

    def _steps(self, node: Scored, wanted: Table, unwanted: Table, length: int) -> list[Conjunction]:
        """What holds of a positive example, and the denial of what holds of a negative one."""
        steps = self._chains(node.clause, wanted, node.cover.positives, length)
        for rows in node.cover[1:] if length < _LONGEST_CHAIN else ():
            for chain in self._chains(node.clause, unwanted, rows, length):
                steps.append(Conjunction((), (Not(chain.formula),)))
        # Those that hold of several seeds come first, in case the search gives up.
        return [step for step, _ in Counter(steps).most_common()]

    def _chains(self, clause: Conjunction, bindings: Table, examples: Rows, length: int) -> list[Conjunction]:
        found = []
        pairs = [
            (row, bit) for row, mask in drawn(list(examples.items()), self.random, 100) for bit in bits(mask)
        ]
        for row, bit in drawn(pairs, self.random, _SEEDS * (3 if length == 1 else 1)):
            if (row, bit) not in self._bottoms:
                facts = self.examples.sample.facts_at(bit)
                self._bottoms[row, bit] = BottomClause(facts, row, self.vocabulary, self._known_steps)
            rows = [own for own, mask in bindings.rows.items() if mask >> bit & 1 and own[: len(row)] == row]
            found += self._bottoms[row, bit].chains(self.examples.columns + clause.variables, rows, length)
        return found

    def _reduced(self, best: Scored) -> Scored:
        """Drop literals while the score does not fall, since later ones often make earlier ones redundant."""
        while True:
            shorter = []
            for clause in _shortenings(best.clause):
                try:
                    shorter.append(self._scored(clause, cover_of(self.examples, clause, self.left)))
                except TooManyRowsError:
                    continue
            if not shorter or (winner := max(shorter, key=lambda scored: scored.score)).score < best.score:
                return best
            best = winner

    def _scored(self, clause: Conjunction, cover: Cover) -> Scored:
        right, counts = states_of(cover.positives), mdl.tally(cover.heuristic.values())
        score = self._upper_bound(clause, cover.positives, 0) - ERROR * states_of(cover.negatives).bit_count()
        score -= mdl.choice_bits(counts, right) + self.weights.stray * mdl.choice_bits(counts, ~right)
        if self.weights.generates:
            inputs = self.examples.inputs
            score -= self._price * mdl.lacking(clause.literals, self._head[:inputs], self._head[inputs:])
        return Scored(score, clause, cover)

    def _upper_bound(self, clause: Conjunction, positives: Rows, more: int) -> float:
        """The score if so many more literals shut out every negative and no positive."""
        right = states_of(positives)
        gain = self.weights.bonus * right.bit_count() + mdl.choice_bits(self.rivals, right)
        return gain - self._price * (mdl.length(clause.literals, self._head) + 0.5 * more)

    def _bindings(self, clause: Conjunction, rows: Rows) -> Table:
        return self.examples.sample.model(_MOST_ROWS).solve(
            clause.body, Table(self._head, rows), clause.variables
        )

    def _covered(self, step: Conjunction, bindings: Table) -> Rows:
        model = self.examples.sample.model(_MOST_ROWS)
        return model.solve(step.body, bindings, step.variables, self._head).rows


def cover_of(examples: ConceptExamples, clause: Conjunction, among: Cover) -> Cover:
    head, model = tuple(variable.name for variable in examples.columns), examples.sample.model(5 * _MOST_ROWS)
    return Cover(*(model.solve(clause.formula, Table(head, rows)).rows for rows in among))


def _restricted(bindings: Table, examples: Rows) -> Table:
    width = len(next(iter(examples), ()))
    return Table(bindings.columns, {row: m for row, m in bindings.rows.items() if row[:width] in examples})


def _shortenings(clause: Conjunction) -> Iterator[Conjunction]:
    """Without one literal, or without all that use one variable."""
    yield from clause.generalisations()
    for variable in clause.variables:
        yield clause.only(part for part in clause.literals if variable.name not in free_variables(part))
