"""The version space as far as it is known: the candidates that explain the evidence, the cheapest first."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from functools import cached_property
from math import inf

from relagent.learners.repair.cost.behaviour import BehaviouralPrior
from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.operators.action_edits import ActionEdits, is_slip, reworded
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.operators.points import revision_points
from relagent.learners.repair.operators.rewriting import drops
from relagent.learners.repair.roles import Roles
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.theory import EFFECT, PRECONDITION
from relagent.logic.paths import places

log = logging.getLogger(__name__)

_POOL = 10  # batches that guide the search from the start
_HARDLY_DEARER = 1.5
_RUNNERS_UP = 5.0  # how much dearer than the best a fit may be and still be wanted


class VersionSpace:
    """A candidate fits if it leaves at most `tolerate` plans unexplained."""

    def __init__(self, scorer: Scorer, language: LanguageBias, roles: Roles, tolerate: int) -> None:
        self.found: dict[Candidate, float] = {}  # each with its cost and surcharge, the lowest first
        self._language, self._roles = language, roles
        self.first_found = inf  # on the clock of work
        self._scorer, self.tolerate = scorer, tolerate
        self._nearest = scorer.root
        self._verdicts: dict[Candidate, bool] = {}

    @property
    def best(self) -> Candidate:
        """The cheapest fit or, while there is none, the nearest miss."""
        return next(iter(self.found), self._nearest)

    @property
    def least_cost(self) -> float:
        return self.best.cost if self.found else inf

    def admit_root(self) -> bool:
        """Tries the user's rules on all batches. The pool is the smallest, and the smallest they fail."""
        scorer = self._scorer
        if scorer.root in self._verdicts:
            return self._verdicts[scorer.root]
        wrong = [batch for batch in scorer.batches if scorer.outcome(scorer.root, batch).loss]
        chosen = {*wrong[: _POOL // 2 + self.tolerate], *scorer.batches[:_POOL]}
        scorer.pool = [batch for batch in scorer.batches if batch in chosen]
        return self.admit(scorer.root)

    def admit(self, candidate: Candidate) -> bool:
        """Whether it fits. If so, it is kept without any edit that the evidence does not force."""
        if candidate not in self._verdicts:
            if self._merit(candidate) < self._merit(self._nearest):
                self._nearest = candidate
            self._verdicts[candidate] = candidate.cost <= self._scorer.ceiling and self.explains(candidate)
            if self._verdicts[candidate]:
                self._keep(candidate)
        return self._verdicts[candidate]

    def _keep(self, fit: Candidate) -> None:
        scorer = self._scorer
        for edit in fit.edits:
            if (smaller := scorer.without(fit, [edit])) and self.explains(smaller):
                if not self._verdicts.get(smaller):
                    self._verdicts[smaller] = True
                    self._keep(smaller)
                return
        log.debug("fits at work %s: %s", scorer.work, fit)
        self.found = self._behaviour.totals([*self.found, fit]) if fit.edits else {fit: 0.0}
        self.first_found = min(self.first_found, scorer.work)
        scorer.ceiling = self.least_cost + _RUNNERS_UP
        for other in (*self._simplifications(fit), *self._rewordings(fit)):
            self.admit(other)

    def _simplifications(self, fit: Candidate) -> Iterator[Candidate]:
        """The fit without a literal that it rewords or adds. Such a literal may be doing no work."""
        scorer, heads = self._scorer, [edit.head for edit in fit.edits if not edit.head.startswith(EFFECT)]
        new = {p.formula for edit in fit.edits if edit.new is not None for p in places(edit.new)}
        for edits in drops([p for p in revision_points(scorer.theory, fit.edits, heads) if p.formula in new]):
            if (simpler := scorer.candidate(edits, fit)) and simpler.cost < fit.cost + 1:
                yield scorer.keep(simpler)

    def _rewordings(self, fit: Candidate) -> Iterator[Candidate]:
        """The fit with a literal of an action mended rather than dropped, where the prior prefers that.

        No plan may need the mended literal, so that no operator has proposed it.
        """
        scorer = self._scorer
        for edit in (
            e for e in fit.edits if e.old and not e.new and e.head.startswith((PRECONDITION, EFFECT))
        ):
            options = ActionEdits(scorer.theory, self._language, fit.edits, fit.rules)
            others = tuple(other for other in fit.edits if other is not edit)
            for new in (
                each for each in options.new_literals(edit.head) if edit.old and is_slip(edit.old, each)
            ):
                edits = (*others, *reworded((edit,), new))
                if scorer.cost(edits) < scorer.cost(fit.edits) + _HARDLY_DEARER and (
                    other := scorer.candidate(edits, fit)
                ):
                    yield scorer.keep(other)

    @cached_property
    def _behaviour(self) -> BehaviouralPrior:
        return BehaviouralPrior(self._scorer, self._roles)

    def _merit(self, candidate: Candidate) -> float:
        return candidate.cost / 2 + self._scorer.bits(self._scorer.loss(candidate))

    def explains(self, candidate: Candidate) -> bool:
        """Whether it fits, whatever it costs. A batch outside the pool that shows it wrong joins the pool."""
        scorer, spare = self._scorer, self.tolerate
        for batch in dict.fromkeys([*scorer.pool, *scorer.batches]):
            spare -= self._unexplained(candidate, batch)
            if spare < 0:
                if batch not in scorer.pool:
                    scorer.pool = [
                        other for other in scorer.batches if other in scorer.pool or other is batch
                    ]
                return False
        return True

    def _unexplained(self, candidate: Candidate, batch: Batch) -> int:
        loss = self._scorer.outcome(candidate, batch).loss
        if not loss:
            return 0
        if not self.tolerate or loss == inf:
            return self.tolerate + 1  # too many in any case, so they need no counting
        return len({id(evidence) for evidence, _, _ in batch.unmet(self._scorer.model(candidate, batch))})
