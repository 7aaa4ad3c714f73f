"""Best-first search for one clause, among those that subsume the bottom clause of a seed (section 3.7)."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count as counter
from random import Random
from typing import NamedTuple

from relagent.learners.goals import costs
from relagent.learners.goals.bottom import BottomClause
from relagent.learners.goals.costs import ERROR, Weights
from relagent.learners.goals.examples import Examples, drawn
from relagent.logic.evaluator import Table, TooManyRowsError
from relagent.logic.formulas import Formula, Not, Variable, for_some, free_variables
from relagent.logic.query_packs import Query
from relagent.logic.relations import Row, Rows, bits
from relagent.pddl.model import Domain

_LONGEST_CHAIN = 3
_MOST_LITERALS = 10
_PATIENCE = 8  # expansions without a better clause
_MOST_IDLE_TESTS = 2_000  # or clauses tested
_SEEDS = 3
_PROBES = 60  # negatives, of which a chain must shut out one before it is tried on all
_BUDGET = 1_000_000  # rows, for one test of one clause

EMPTY = Query((), ())


class Cover(NamedTuple):
    """Examples by kind."""

    positives: Rows
    negatives: Rows
    heuristic: Rows

    def within(self, rows: Rows) -> Cover:
        return Cover(*({r: m for r, mask in own.items() if (m := mask & rows.get(r, 0))} for own in self))

    def without(self, other: Cover) -> Cover:
        pairs = zip(self, other, strict=True)
        return Cover(
            *({r: m for r, mask in own.items() if (m := mask & ~gone.get(r, 0))} for own, gone in pairs)
        )

    def unwanted(self) -> Rows:
        return self.heuristic | {
            row: mask | self.heuristic.get(row, 0) for row, mask in self.negatives.items()
        }


class Scored(NamedTuple):
    score: float
    clause: Query
    cover: Cover


@dataclass
class ClauseSearch:
    """`rivals` are counts of all alternatives at each moment, as `costs.tally` gives them."""

    examples: Examples
    vocabulary: Domain
    left: Cover  # what earlier clauses do not cover
    rivals: dict[int, int]
    weights: Weights
    random: Random
    deadline: float

    def __post_init__(self) -> None:
        self._head = tuple(variable.name for variable in self.examples.columns)
        self._price = costs.literal_price(costs.count(self.examples.positives))
        self._bottoms: dict[tuple[Row, int], BottomClause] = {}
        self._idle_tests = 0

    def best(self) -> Scored:
        best = root = self._scored(EMPTY, self.left)
        order, seen, idle = counter(), {frozenset[Formula]()}, 0
        agenda = [(-root.score, next(order), 1, root)]
        while agenda and idle < _PATIENCE:
            _, _, length, node = heappop(agenda)
            if self._hope(node.clause, node.cover.positives, length) <= best.score:
                continue
            idle += 1
            if length < _LONGEST_CHAIN:
                heappush(agenda, (-node.score, next(order), length + 1, node))
            for child in self._children(node, length, best.score, seen):
                heappush(agenda, (-child.score, next(order), 1, child))
                if child.score > best.score:
                    best, idle, self._idle_tests = child, 0, 0
            if self._idle_tests > _MOST_IDLE_TESTS or time.monotonic() > self.deadline:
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
        probed = self._covered(EMPTY, probes)
        for step in self._steps(node, wanted, unwanted, length):
            longer = Query(clause.variables + step.variables, clause.parts + step.parts)
            if (key := frozenset(longer.parts)) in seen or len(key) > _MOST_LITERALS:
                continue
            if length > 1 and (self._idle_tests > _MOST_IDLE_TESTS or time.monotonic() > self.deadline):
                return
            seen.add(key)
            self._idle_tests += 1
            try:
                # Where negatives abound, covering nothing would score best and use up the patience.
                if not (kept := self._covered(step, wanted)):
                    continue
                if self._hope(longer, kept, 0) <= best or (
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

    def _steps(self, node: Scored, wanted: Table, unwanted: Table, length: int) -> list[Query]:
        """What holds of a positive example, and the denial of what holds of a negative one."""
        steps = self._chains(node.clause, wanted, node.cover.positives, length)
        for rows in node.cover[1:] if length < _LONGEST_CHAIN else ():
            for chain in self._chains(node.clause, unwanted, rows, length):
                steps.append(Query((), (Not(closed(chain)),)))
        # Those that hold of several seeds come first, in case the search gives up.
        return [step for step, _ in Counter(steps).most_common()]

    def _chains(self, clause: Query, bindings: Table, examples: Rows, length: int) -> list[Query]:
        found = []
        pairs = [
            (row, bit) for row, mask in drawn(list(examples.items()), self.random, 100) for bit in bits(mask)
        ]
        for row, bit in drawn(pairs, self.random, _SEEDS * (3 if length == 1 else 1)):
            if (row, bit) not in self._bottoms:
                self._bottoms[row, bit] = BottomClause(
                    self.examples.sample.facts_at(bit), row, self.vocabulary
                )
            rows = [own for own, mask in bindings.rows.items() if mask >> bit & 1 and own[: len(row)] == row]
            found += self._bottoms[row, bit].chains(self.examples.columns + clause.variables, rows, length)
        return found

    def _reduced(self, best: Scored) -> Scored:
        """Later literals often make earlier ones idle."""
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

    def _scored(self, clause: Query, cover: Cover) -> Scored:
        right, counts = costs.union(cover.positives), costs.tally(cover.heuristic.values())
        score = self._hope(clause, cover.positives, 0) - ERROR * costs.union(cover.negatives).bit_count()
        score -= costs.doubt(counts, right) + self.weights.stray * costs.doubt(counts, ~right)
        if self.weights.generates:
            inputs = self.examples.inputs
            score -= self._price * costs.lacking(clause.parts, self._head[:inputs], self._head[inputs:])
        return Scored(score, clause, cover)

    def _hope(self, clause: Query, positives: Rows, more: int) -> float:
        """The score if so many more literals shut out every negative and no positive."""
        right = costs.union(positives)
        gain = self.weights.bonus * right.bit_count() + costs.doubt(self.rivals, right)
        return gain - self._price * (costs.length(clause.parts, self._head) + 0.5 * more)

    def _bindings(self, clause: Query, rows: Rows) -> Table:
        return self.examples.sample.model(_BUDGET).solve(
            clause.condition, Table(self._head, rows), clause.variables
        )

    def _covered(self, step: Query, bindings: Table) -> Rows:
        return (
            self.examples.sample.model(_BUDGET)
            .solve(step.condition, bindings, step.variables, self._head)
            .rows
        )


def cover_of(examples: Examples, clause: Query, among: Cover) -> Cover:
    head, model = tuple(variable.name for variable in examples.columns), examples.sample.model(5 * _BUDGET)
    return Cover(*(model.solve(closed(clause), Table(head, rows)).rows for rows in among))


def closed(clause: Query) -> Formula:
    return for_some(clause.variables, clause.condition)


def _restricted(bindings: Table, examples: Rows) -> Table:
    width = len(next(iter(examples), ()))
    return Table(bindings.columns, {row: m for row, m in bindings.rows.items() if row[:width] in examples})


def _shortenings(clause: Query) -> Iterator[Query]:
    """Without one literal, or without all that use one variable."""
    drops = [[part] for part in clause.parts]
    drops += [[part for part in clause.parts if v.name in free_variables(part)] for v in clause.variables]
    for dropped in drops:
        parts = tuple(part for part in clause.parts if part not in dropped)
        used = {name for part in parts for name in free_variables(part)}
        variables: tuple[Variable, ...] = tuple(v for v in clause.variables if v.name in used)
        yield Query(variables, parts)
