"""The search for the cheapest rules that fit.

Candidates stand in columns by their number of changes. A sweep expands the best waiting one of each column in
turn, so the first sweep is greedy and later ones widen the search evenly. Each sweep judges by another view.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import inf

from relagent.learners.derived.refine.changes import Change, Rules
from relagent.learners.derived.refine.fits import Fits
from relagent.learners.derived.refine.moves import Moves
from relagent.learners.derived.refine.trials import BOLD, Candidate, Trials
from relagent.learners.derived.refine.vocabulary import Vocabulary
from relagent.learners.derived.targets import Roles

log = logging.getLogger(__name__)

_PATIENCE = 2  # columns without a gain before a sweep ends
_SMALLEST_STEP = 1.0
_PLAIN_SLIP = 7.0  # a single change at this price or less is not worth a longer search
_SECOND_THOUGHTS = 1_000_000  # work spent on looking for a cheaper fit, for each unit of the best one's price
_MOST_SECOND_THOUGHTS = 15_000_000
_SAME_AGAIN = 2.0  # added to the price for each expanded candidate with the same loss
_LENT = 30


@dataclass(frozen=True)
class View:
    thrift: float  # how much the price counts against the loss
    caution: float  # how much a violation counts that the user's rules did not have
    tidiness: float = 0.0  # how much oddness counts over and above its price


@dataclass(frozen=True)
class Stage:
    sweeps: int
    width: int  # of the beam that writes a new rule
    thorough: bool


# Two faults can hide each other, so that mending one breaks as much as it mends. A bold view still takes it.
_VIEWS = [View(4, 1, 1), View(6, BOLD, 1), View(1.5, 1), View(10, 1, 1), View(2, BOLD)]
_STAGES = [Stage(5, 4, False), Stage(10, 8, True), Stage(20, 14, True), Stage(40, 24, True)]


class _SatisfiedError(Exception):
    """A fit is at hand, and enough has been spent on looking for a cheaper one."""


class Search:
    def __init__(self, trials: Trials, vocabulary: Vocabulary, roles: Roles, tolerate: int) -> None:
        self.trials = trials
        self.fits = Fits(trials, roles.observed, tolerate)
        self._vocabulary, self._targets = vocabulary, roles.targets
        self._columns: dict[int, dict[Candidate, None]] = {0: {trials.root: None}}
        self._done: set[tuple[Candidate, object]] = set()
        self._gains: dict[Change, float] = {}
        self._barren: set[Rules] = set()
        self._composing_work = 0

    def run(self, deadline: float) -> None:
        """Raises `OutOfTimeError` at the deadline. Either way, `fits` has the best found."""
        if self.fits.admit_root():
            return
        self.trials.deadline = deadline
        try:
            for stage in _STAGES:
                expanded: set[Candidate] = set()
                for number in range(stage.sweeps):
                    self._sweep(_VIEWS[number % len(_VIEWS)], stage, expanded)
        except _SatisfiedError:
            pass
        finally:
            self.trials.deadline = inf

    def _sweep(self, view: View, stage: Stage, expanded: set[Candidate]) -> None:
        record, idle, column = inf, 0, -1
        while idle < _PATIENCE and (column := column + 1) <= max(self._columns):
            # An edit can make several changes at once, so its result may stand a column or two further on.
            near = (
                c
                for n in range(column, column + (3 if record < inf else 1))
                for c in self._columns.get(n, ())
            )
            waiting = [c for c in near if c not in expanded and self._has_room(c)]
            if waiting:
                repeats = Counter(round(self.trials.loss(c), 9) for c in expanded)
                parent = min(
                    waiting, key=lambda c: self._score(view, c, repeats[round(self.trials.loss(c), 9)])
                )
                expanded.add(parent)
                column = len(parent.changes)
                score = self._score(view, parent)
                log.debug("%s %s work %s: %s", view, column, self.trials.work, self._show(parent))
                record, idle = min(record, score), 0 if score < record - 1 else idle + 1
                self._expand(parent, stage, spare=not stage.thorough)
            # Writing whole rules is dear. It gets under half the work, and goes to the best that have not had it.
            if stage is not _STAGES[0] or len(expanded) > 10:
                ready = [c for c in self._columns.get(column, ()) if c in expanded and self._has_room(c)]
                ready = [c for c in ready if (c, stage) not in self._done]
                if ready and self._composing_work < 0.4 * self.trials.work:
                    self._compose(min(ready, key=partial(self._score, view)), stage)
        self._polish(stage)

    def _has_room(self, candidate: Candidate) -> bool:
        """Whether a child could be cheaper than the best fit."""
        return self.trials.loss(candidate) < inf and candidate.price + _SMALLEST_STEP < self.fits.least_price

    def _score(self, view: View, candidate: Candidate, repeats: int = 0) -> float:
        price = candidate.price + view.tidiness * candidate.oddness + _SAME_AGAIN * repeats
        return view.thrift * price + self.trials.bits(self.trials.loss(candidate, caution=view.caution))

    def _show(self, c: Candidate) -> str:
        return f"price {c.price:.1f} loss {self.trials.loss(c):.4f} " + "; ".join(
            f"{x.rule.head.predicate}{list(x.path)} -{str(x.old or '')[:70]} +{str(x.new or '')[:110]}"
            for x in c.changes
        )

    def _expand(self, parent: Candidate, stage: Stage, spare: bool = False) -> None:
        """If `spare`, definitions in which no edit has helped so far are left alone, unless nothing else helps."""
        definitions = {name: tuple(rules) for name, rules in parent.program.rules_of.items()}
        resting = tuple(name for name, rules in definitions.items() if spare and rules in self._barren)
        moves = Moves(self.trials, self._vocabulary, parent, self._targets, resting)
        lent = sorted(self._gains, key=self._gains.__getitem__, reverse=True)[:_LENT]
        children = self._attempt(parent, ("reshape", resting), partial(moves.reshape, lent))
        if any(name not in definitions for name in moves.unwritten):
            children += self._define(parent, stage)
        children += self._attempt(parent, (stage.thorough, resting), partial(moves.extend, stage.thorough))
        children += self._attempt(parent, ("reword", resting), moves.reword)
        better = [c for c in children if self.trials.loss(c) < 0.9 * self.trials.loss(parent)]
        if any(self.trials.loss(child) < 0.7 * self.trials.loss(parent) for child in better):
            tidier = [c for c in children if c.oddness < parent.oddness - 1]
            helped = {
                x.rule.head.predicate for c in better + tidier for x in c.changes if x not in parent.changes
            }
            self._barren.update(rules for name, rules in definitions.items() if name not in helped)
        if resting and not better:
            others = tuple(name for name in definitions if name not in resting)
            woken = Moves(self.trials, self._vocabulary, parent, self._targets, others)
            children += self._attempt(parent, ("reshape", others), partial(woken.reshape, ()))
            children += self._attempt(parent, (stage.thorough, others), partial(woken.extend, stage.thorough))
            children += self._attempt(parent, ("reword", others), woken.reword)
        self._stop_if_plain()
        left = min(map(self.trials.loss, children), default=inf) / (self.trials.loss(parent) or 1)
        stuck = not any(c.price + c.oddness < parent.price + parent.oddness for c in children)
        if parent is self.trials.root or (stuck and left > 0.9):
            self._attempt(parent, "flip", moves.flip)
            self._stop_if_plain()
        if stuck and left > 0.9:
            self._attempt(parent, "loosen", moves.loosen)
        if stuck and left > 0.6 and self._composing_work < 0.4 * self.trials.work:
            self._compose(parent, stage)

    def _compose(self, parent: Candidate, stage: Stage) -> None:
        moves, start = Moves(self.trials, self._vocabulary, parent, self._targets), self.trials.work
        self._define(parent, stage)
        self._attempt(parent, stage, partial(moves.compose, stage.width, stage.thorough))
        self._composing_work += self.trials.work - start
        self._stop_if_plain()

    def _define(self, parent: Candidate, stage: Stage) -> list[Candidate]:
        moves = Moves(self.trials, self._vocabulary, parent, self._targets)
        if not moves.unwritten:
            return []
        return self._attempt(parent, ("define", stage), partial(moves.define, stage.width, stage.thorough))

    def _attempt(
        self, parent: Candidate, key: object, family: Callable[[], list[Candidate]]
    ) -> list[Candidate]:
        if (parent, key) in self._done:
            return []
        patience = min(_SECOND_THOUGHTS * self.fits.least_price, _MOST_SECOND_THOUGHTS)
        if self.trials.work > 1.5 * self.fits.first_found + patience:
            raise _SatisfiedError
        self._done.add((parent, key))
        children = family()
        log.debug("    %s: work %s", key, self.trials.work)
        for child in sorted(children, key=lambda c: c.price):
            if not self.fits.admit(child):
                self._columns.setdefault(len(child.changes), {})[child] = None
            gain = self._score(_VIEWS[0], parent) - self._score(_VIEWS[0], child)
            for change in child.changes:
                if gain > 0 and change not in parent.changes:
                    self._gains[change] = max(gain, self._gains.get(change, 0))
        return children

    def _stop_if_plain(self) -> None:
        if self.fits.least_price <= _PLAIN_SLIP and len(self.fits.best.changes) == 1:
            raise _SatisfiedError

    def _polish(self, stage: Stage) -> None:
        """Takes back one or two changes of the best fit, and looks for a cheaper way to do their work."""
        while self.fits.found and ((best := self.fits.best), "polish") not in self._done:
            self._done.add((best, "polish"))
            undoings = [*combinations(best.changes, 1), *combinations(best.changes, 2)]
            starts = [start for undone in undoings if (start := self.trials.without(best, undone))]
            for start in starts[: len(best.changes)]:
                moves = Moves(self.trials, self._vocabulary, start, self._targets)
                self._attempt(start, ("reshape", ()), partial(moves.reshape, ()))
            if len(best.changes) <= 2:
                self._compose(self.trials.root, stage)
            for start in starts:
                if self.fits.best is best:
                    self._expand(start, stage)
