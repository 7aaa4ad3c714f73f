"""The candidates that explain the evidence, and which of them is best."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from math import inf

from relagent.learners.repair.cost.behaviour import Conduct
from relagent.learners.repair.evidence.batches import Case
from relagent.learners.repair.operators.points import sites
from relagent.learners.repair.operators.rewriting import drops
from relagent.learners.repair.report.tidying import gist
from relagent.learners.repair.search.candidates import Candidate, Trials
from relagent.logic.paths import places

log = logging.getLogger(__name__)

_POOL = 10  # cases that guide the search from the start
_HARDLY_DEARER = 1.5
_MOST_EQUALS = 8
_RUNNERS_UP = 3.5  # how much dearer than the best a fit may be and still be wanted


class Fits:
    """A candidate fits if it leaves at most `tolerate` plans unexplained."""

    def __init__(self, trials: Trials, observed: Sequence[str], tolerate: int) -> None:
        self.found: dict[Candidate, float] = {}  # each with its price and surcharge, the lowest first
        self._observed = observed
        self.first_found = inf  # on the clock of work
        self._trials, self._tolerate = trials, tolerate
        self._nearest = trials.root
        self._verdicts: dict[Candidate, bool] = {}

    @property
    def best(self) -> Candidate:
        """The cheapest fit or, while there is none, the nearest miss."""
        return next(iter(self.found), self._nearest)

    @property
    def least_price(self) -> float:
        return self.best.price if self.found else inf

    def equals(self) -> list[Candidate]:
        """The fits that are no larger than the best and hardly dearer.

        The search keeps `(and p)` apart from `p`, as they grow differently. As repairs they are one.
        """
        best, near = self.best, dict[Hashable, Candidate]()
        for fit, total in self.found.items():
            if total <= self.found[best] + _HARDLY_DEARER:
                near.setdefault(gist(fit.changes), fit)
        return [fit for fit in near.values() if fit is not best and len(fit.changes) <= len(best.changes)][
            :_MOST_EQUALS
        ]

    def admit_root(self) -> bool:
        """Tries the user's rules on all cases. The pool is the smallest ones, and the smallest they fail."""
        trials = self._trials
        wrong = [case for case in trials.cases if trials.outcome(trials.root, case).loss]
        chosen = {*wrong[: _POOL // 2 + self._tolerate], *trials.cases[:_POOL]}
        trials.pool = [case for case in trials.cases if case in chosen]
        return self.admit(trials.root)

    def admit(self, candidate: Candidate) -> bool:
        """Whether it fits. If so, it is kept without any change that the evidence does not force."""
        if candidate not in self._verdicts:
            if self._merit(candidate) < self._merit(self._nearest):
                self._nearest = candidate
            self._verdicts[candidate] = candidate.price <= self._trials.ceiling and self._fits(candidate)
            if self._verdicts[candidate]:
                self._keep(candidate)
        return self._verdicts[candidate]

    def _keep(self, fit: Candidate) -> None:
        trials = self._trials
        for change in fit.changes:
            if (smaller := trials.without(fit, [change])) and self._fits(smaller):
                if not self._verdicts.get(smaller):
                    self._verdicts[smaller] = True
                    self._keep(smaller)
                return
        log.debug("fits at work %s: %s", trials.work, fit)
        self.found = self._conduct.totals([*self.found, fit]) if fit.changes else {fit: 0.0}
        self.first_found = min(self.first_found, trials.work)
        trials.ceiling = self.least_price + _RUNNERS_UP
        for simpler in self._simplifications(fit):
            self.admit(simpler)

    def _simplifications(self, fit: Candidate) -> Iterator[Candidate]:
        """The fit without a literal that it rewords or adds. Such a literal may be doing no work."""
        trials, heads = self._trials, [change.rule.head.predicate for change in fit.changes]
        new = {p.formula for change in fit.changes if change.new is not None for p in places(change.new)}
        for rules in drops([site for site in sites(fit.rules, heads) if site.formula in new]):
            if (simpler := trials.candidate(rules, fit)) and simpler.price < fit.price + 1:
                yield trials.keep(simpler)

    @cached_property
    def _conduct(self) -> Conduct:
        return Conduct(self._trials, self._observed)

    def _merit(self, candidate: Candidate) -> float:
        return candidate.price / 2 + self._trials.bits(self._trials.loss(candidate))

    def _fits(self, candidate: Candidate) -> bool:
        """A case outside the pool that shows the candidate wrong joins the pool."""
        trials, spare = self._trials, self._tolerate
        for case in dict.fromkeys([*trials.pool, *trials.cases]):
            spare -= self._unexplained(candidate, case)
            if spare < 0:
                if case not in trials.pool:
                    trials.pool = [other for other in trials.cases if other in trials.pool or other is case]
                return False
        return True

    def _unexplained(self, candidate: Candidate, case: Case) -> int:
        loss = self._trials.outcome(candidate, case).loss
        if not loss:
            return 0
        if not self._tolerate or loss == inf:
            return self._tolerate + 1  # too many in any case, so they need no counting
        return len({id(testimony) for testimony, _, _ in case.unmet(self._trials.model(candidate, case))})
