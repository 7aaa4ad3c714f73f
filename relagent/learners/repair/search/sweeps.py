"""The search for the cheapest edits that fit.

Candidates stand in columns by their number of edits. A sweep expands the best waiting one of each column in
turn, so the first sweep is greedy and later ones widen the search evenly. Each sweep has its own weighting of
cost against loss.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from math import inf

from relagent.budget import Budget
from relagent.learners.repair.operators.action_edits import is_diagnosed
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.roles import Roles
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.expansion import NodeExpander, SatisfiedError, SearchStage
from relagent.learners.repair.search.racing import BOLD
from relagent.learners.repair.search.version_space import VersionSpace

log = logging.getLogger(__name__)

_PATIENCE = 2  # columns without a gain before a sweep ends
_SMALLEST_STEP = 1.0  # the least by which a child is taken to be dearer than its parent
_SAME_AGAIN = 2.0  # added to the cost for each expanded candidate with the same loss
_PLAIN_EDIT = 6.0
_EDITS_FIRST = 10  # expansions before whole rules are written for candidates that edits still improve


@dataclass(frozen=True)
class Weighting:
    thrift: float  # how much the cost counts against the loss
    caution: float  # how much a violation counts that the user's rules did not have
    tidiness: float = 0.0  # how much surprise counts over and above its cost


# Two faults can hide each other, so that mending one breaks as much as it mends. A bold one still takes it.
_WEIGHTINGS = [
    Weighting(4, 1, 1),
    Weighting(6, BOLD, 1),
    Weighting(1.5, 1),
    Weighting(10, 1, 1),
    Weighting(2, BOLD),
]
_STAGES = [
    SearchStage(5, 4, False),
    SearchStage(10, 8, True),
    SearchStage(20, 14, True),
    SearchStage(40, 24, True),
]


class RevisionSearch:
    def __init__(self, scorer: Scorer, language: LanguageBias, roles: Roles, tolerate: int) -> None:
        self.scorer = scorer
        self.fits = VersionSpace(scorer, language, roles, tolerate)
        self._expander = NodeExpander(scorer, language, roles, self.fits)
        self._from_nothing = not set(roles.targets).isdisjoint(roles.undefined)
        self._polished: set[Candidate] = set()
        self._first: Sequence[Candidate] = ()

    def start_from(self, candidates: Sequence[Candidate]) -> None:
        """They are fits already, or else the first is the first to be expanded."""
        if not self.fits.admit_root():
            self._expander.file(candidates)
            self._first = candidates[:1]

    def has_diagnosis(self, budget: Budget, partial: bool) -> bool:
        """Whether edits of actions alone explain the plans or, if a `partial` one will do, some of them."""
        self.fits.admit_root()
        with self.scorer.limited(budget):
            children = self._expander.diagnose(self.scorer.root)
        return bool(self.fits.found or (partial and children))

    def run(self, budget: Budget, hasty: bool = False, most_work: float = inf) -> None:
        """Raises `OutOfTimeError` at the time limit. Either way, `fits` has the best found.

        If `hasty`, it looks only briefly for a cheaper fit than the first. Past `most_work`, it gives up.
        """
        if self.fits.admit_root():
            return
        self._expander.set_patience(hasty, most_work)
        with self.scorer.limited(budget), suppress(SatisfiedError):
            for first in self._first if not self.fits.found else ():
                self._expander.expand(first, _STAGES[0])
            for stage in _STAGES:
                expanded: dict[Candidate, None] = {}  # not a set, whose order would differ between runs
                for number in range(stage.sweeps):
                    self._sweep(_WEIGHTINGS[number % len(_WEIGHTINGS)], stage, expanded)
                    self._press_on(stage)
                    self._polish(stage)

    def _sweep(self, weighting: Weighting, stage: SearchStage, expanded: dict[Candidate, None]) -> None:
        expander, columns = self._expander, self._expander.columns
        record, idle, column = inf, 0, -1
        while idle < _PATIENCE and (column := column + 1) <= max(columns):
            # An operator can make several edits at once, so its result may stand a column or two further on.
            near = range(column, column + (3 if record < inf else 1))
            waiting = (c for n in near for c in columns.get(n, ()) if c not in expanded)
            if parent := self._best(weighting, waiting, expanded):
                expanded[parent] = None
                column, score = len(parent.edits), self._score(weighting, parent)
                record, idle = min(record, score), 0 if score < record - 1 else idle + 1
                log.debug("%s expands %s", weighting, parent)
                expander.expand(parent, stage, spare=not stage.thorough)
            if stage.thorough or len(expanded) > _EDITS_FIRST:
                ready = (
                    c for c in columns.get(column, ()) if c in expanded and expander.can_compose(c, stage)
                )
                if parent := self._best(weighting, ready):
                    expander.compose(parent, stage)

    def _best(
        self, weighting: Weighting, candidates: Iterable[Candidate], seen: Iterable[Candidate] = ()
    ) -> Candidate | None:
        """Of those whose children could still be cheaper than the best fit."""
        loss, bound = self.scorer.loss, self.fits.least_cost - _SMALLEST_STEP
        repeats = Counter(round(loss(candidate), 9) for candidate in seen)
        hopeful = (candidate for candidate in candidates if candidate.cost < bound and loss(candidate) < inf)
        return min(hopeful, key=lambda c: self._score(weighting, c, repeats[round(loss(c), 9)]), default=None)

    def _score(self, weighting: Weighting, candidate: Candidate, repeats: int = 0) -> float:
        cost = candidate.cost + weighting.tidiness * candidate.surprise + _SAME_AGAIN * repeats
        return weighting.thrift * cost + self.scorer.bits(
            self.scorer.loss(candidate, caution=weighting.caution)
        )

    def _press_on(self, stage: SearchStage) -> None:
        """A definition written from nothing rests on the others, so each is redone as they get better."""
        last = None
        while self._from_nothing and not self.fits.found and self.fits.best is not last:
            last = self.fits.best
            self._expander.expand(last, stage)
            self._expander.redefine(last, stage)

    def _polish(self, stage: SearchStage) -> None:
        """Takes back one or two edits of the best fit, and looks for a cheaper way to do their work."""
        while self.fits.found and (best := self.fits.best) not in self._polished:
            self._polished.add(best)
            undoings = [*combinations(best.edits, 1), *combinations(best.edits, 2)]
            starts = [start for undone in undoings if (start := self.scorer.without(best, undone))]
            for start in starts[: len(best.edits)]:
                self._expander.reshape(start)
            if len(best.edits) <= 2:
                self._expander.compose(self.scorer.root, stage)
            for start in starts:
                if self.fits.best is best:
                    self._expander.expand(start, stage)
            # A diagnosis is cheapest among all its sets of edits, so a longer search has less to gain.
            is_plain = best.cost <= _PLAIN_EDIT * len(best.edits) and any(map(is_diagnosed, best.edits))
            if self.fits.best is best and is_plain:
                raise SatisfiedError
