"""The candidates that explain the evidence, and which of them is best."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from math import inf

from relagent.learners.repair.cost.behaviour import BehaviouralPrior
from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.operators.points import points
from relagent.learners.repair.operators.rewriting import drops
from relagent.learners.repair.report.tidying import gist
from relagent.learners.repair.search.candidates import Candidate, Tester
from relagent.logic.paths import places

log = logging.getLogger(__name__)

_POOL = 10  # cases that guide the search from the start
_HARDLY_DEARER = 1.5
_MOST_EQUALS = 8
_RUNNERS_UP = 3.5  # how much dearer than the best a fit may be and still be wanted


class VersionSpace:
    """A candidate fits if it leaves at most `tolerate` plans unexplained."""

    def __init__(self, tester: Tester, observed: Sequence[str], tolerate: int) -> None:
        self.found: dict[Candidate, float] = {}  # each with its price and surcharge, the lowest first
        self._observed = observed
        self.first_found = inf  # on the clock of work
        self._tester, self._tolerate = tester, tolerate
        self._nearest = tester.root
        self._verdicts: dict[Candidate, bool] = {}

    @property
    def best(self) -> Candidate:
        """The cheapest fit or, while there is none, the nearest miss."""
        return next(iter(self.found), self._nearest)

    @property
    def least_cost(self) -> float:
        return self.best.cost if self.found else inf

    def equals(self) -> list[Candidate]:
        """The fits that are no larger than the best and hardly dearer.

        The search keeps `(and p)` apart from `p`, as they grow differently. As repairs they are one.
        """
        best, near = self.best, dict[Hashable, Candidate]()
        for fit, total in self.found.items():
            if total <= self.found[best] + _HARDLY_DEARER:
                near.setdefault(gist(fit.edits), fit)
        return [fit for fit in near.values() if fit is not best and len(fit.edits) <= len(best.edits)][
            :_MOST_EQUALS
        ]

    def admit_root(self) -> bool:
        """Tries the user's rules on all cases. The pool is the smallest ones, and the smallest they fail."""
        tester = self._tester
        wrong = [batch for batch in tester.batches if tester.outcome(tester.root, batch).loss]
        chosen = {*wrong[: _POOL // 2 + self._tolerate], *tester.batches[:_POOL]}
        tester.pool = [batch for batch in tester.batches if batch in chosen]
        return self.admit(tester.root)

    def admit(self, candidate: Candidate) -> bool:
        """Whether it fits. If so, it is kept without any change that the evidence does not force."""
        if candidate not in self._verdicts:
            if self._merit(candidate) < self._merit(self._nearest):
                self._nearest = candidate
            self._verdicts[candidate] = candidate.cost <= self._tester.ceiling and self._fits(candidate)
            if self._verdicts[candidate]:
                self._keep(candidate)
        return self._verdicts[candidate]

    def _keep(self, fit: Candidate) -> None:
        tester = self._tester
        for edit in fit.edits:
            if (smaller := tester.without(fit, [edit])) and self._fits(smaller):
                if not self._verdicts.get(smaller):
                    self._verdicts[smaller] = True
                    self._keep(smaller)
                return
        log.debug("fits at work %s: %s", tester.work, fit)
        self.found = self._behaviour.totals([*self.found, fit]) if fit.edits else {fit: 0.0}
        self.first_found = min(self.first_found, tester.work)
        tester.ceiling = self.least_cost + _RUNNERS_UP
        for simpler in self._simplifications(fit):
            self.admit(simpler)

    def _simplifications(self, fit: Candidate) -> Iterator[Candidate]:
        """The fit without a literal that it rewords or adds. Such a literal may be doing no work."""
        tester, heads = self._tester, [edit.rule.head.predicate for edit in fit.edits]
        new = {p.formula for edit in fit.edits if edit.new is not None for p in places(edit.new)}
        for rules in drops([point for point in points(fit.rules, heads) if point.formula in new]):
            if (simpler := tester.candidate(rules, fit)) and simpler.cost < fit.cost + 1:
                yield tester.keep(simpler)

    @cached_property
    def _behaviour(self) -> BehaviouralPrior:
        return BehaviouralPrior(self._tester, self._observed)

    def _merit(self, candidate: Candidate) -> float:
        return candidate.cost / 2 + self._tester.bits(self._tester.loss(candidate))

    def _fits(self, candidate: Candidate) -> bool:
        """A case outside the pool that shows the candidate wrong joins the pool."""
        tester, spare = self._tester, self._tolerate
        for batch in dict.fromkeys([*tester.pool, *tester.batches]):
            spare -= self._unexplained(candidate, batch)
            if spare < 0:
                if batch not in tester.pool:
                    tester.pool = [other for other in tester.batches if other in tester.pool or other is batch]
                return False
        return True

    def _unexplained(self, candidate: Candidate, batch: Batch) -> int:
        loss = self._tester.outcome(candidate, batch).loss
        if not loss:
            return 0
        if not self._tolerate or loss == inf:
            return self._tolerate + 1  # too many in any case, so they need no counting
        return len({id(evidence) for evidence, _, _ in batch.unmet(self._tester.model(candidate, batch))})
