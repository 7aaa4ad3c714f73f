"""Which families of operators are tried on a candidate, and in what order. None is run twice on one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf

from relagent.learners.repair.edits import Edit, Rules
from relagent.learners.repair.operators.action_edits import is_diagnosed
from relagent.learners.repair.operators.families import RevisionOperators
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.roles import Roles
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.version_space import VersionSpace
from relagent.learners.repair.theory import action_of

_PLAIN_SLIP = 7.0  # a single edit at this cost or less is not worth a longer search
_PLAIN_SLIP_IN_AN_ACTION = 8.5
_COMPOSING_SHARE = 0.4  # of all work, the most that goes on writing whole rules
_LENT = 30  # edits that helped some candidate, and are offered to every other

# Shares of a parent's loss that its best child still has.
_MUCH_BETTER = 0.6  # at or below this, no dearer family is tried
_BETTER = 0.7  # below this, the definitions that did not help are noted as barren
_HARDLY_BETTER = 0.9

# After a first fit, work goes on looking for a cheaper one, up to the least of these three.
_SECOND_THOUGHTS = 18_000_000
_SECOND_THOUGHTS_BY_COST = 1_000_000
_SECOND_THOUGHTS_BY_FIRST_EXPANSION = 50
_HASTE = 20  # divides that, where an oracle's answers will show more than a longer search


@dataclass(frozen=True)
class SearchStage:
    sweeps: int
    width: int  # of the beam that writes a new rule
    thorough: bool


class SatisfiedError(Exception):
    """A fit is at hand, and enough has been spent on looking for a cheaper one."""


class NodeExpander:
    """`columns` gathers the children that do not fit, by their number of edits."""

    def __init__(self, scorer: Scorer, language: LanguageBias, roles: Roles, fits: VersionSpace) -> None:
        self.columns: dict[int, dict[Candidate, None]] = {0: {scorer.root: None}}
        self._scorer, self._fits = scorer, fits
        self._operators = partial(RevisionOperators, scorer, language, targets=roles.targets)
        self._unwritten = [name for name in roles.targets if name in roles.undefined]
        self._done: set[tuple[Candidate, object]] = set()
        self._gains: dict[Edit, float] = {}
        self._barren: dict[Rules, float] = {}  # definitions in which no edit helped, and at what loss
        self._composing_work = 0
        self._first_expansion = inf
        self._haste, self._most_work = 1, inf

    def set_patience(self, hasty: bool, most_work: float) -> None:
        self._haste, self._most_work = _HASTE if hasty else 1, most_work

    def file(self, candidates: Sequence[Candidate]) -> None:
        """As fits, or else in the columns."""
        for candidate in sorted(candidates, key=lambda candidate: candidate.cost):
            if not self._fits.admit(candidate):
                self.columns.setdefault(len(candidate.edits), {})[candidate] = None

    def expand(self, parent: Candidate, stage: SearchStage, spare: bool = False) -> None:
        """If `spare`, definitions in which no edit has lately helped are tried only if no other helps."""
        loss, definitions = self._scorer.loss(parent), parent.program.rules_of
        barren = [
            name for name, rules in definitions.items() if self._barren.get(tuple(rules), inf) < 3 * loss
        ]
        resting = tuple(barren if spare else ())
        children = self.diagnose(parent) + self._edit(parent, stage, resting)
        children += self._define(parent, stage, [name for name in self._unwritten if name not in definitions])
        if resting and self._share_left(parent, children) > _MUCH_BETTER:
            children += self._edit(parent, stage, tuple(name for name in definitions if name not in resting))
        self._first_expansion = min(self._first_expansion, self._scorer.work)
        self._stop_if_plain(stage)

        if self._scorer.theory.actions:
            children += self._attempt(
                parent, ("effects", stage), partial(self._operators(parent).edit_effects, stage.width)
            )
            self._stop_if_plain(stage)

        left = self._share_left(parent, children)
        if left < _BETTER:
            self._note_barren(parent, children, resting)
        stuck = not any(c.cost + c.surprise < parent.cost + parent.surprise for c in children)
        if parent is self._scorer.root or (stuck and left > _HARDLY_BETTER):
            self._attempt(parent, "flip", self._operators(parent).flip)
            self._stop_if_plain(stage)
        if stuck and left > _HARDLY_BETTER:
            self._attempt(parent, "loosen", self._operators(parent).loosen)
        if stuck and left > _MUCH_BETTER and self.can_compose(parent, stage):
            self.compose(parent, stage)

    def diagnose(self, parent: Candidate) -> list[Candidate]:
        """A diagnosis costs edits one by one, so each edit of a new best fit is diagnosed again."""
        if not self._scorer.theory.actions:
            return []
        best, operators = self._fits.best, self._operators(parent)
        children = self._attempt(parent, "diagnose", partial(operators.diagnose, self._fits.tolerate))
        if self._fits.found and self._fits.best is not best:
            best = self._fits.best
            for edit in (edit for edit in best.edits if action_of(edit.head) and self._fits.best is best):
                if rest := self._scorer.without(best, [edit]):
                    self.diagnose(rest)
        return children

    def reshape(self, parent: Candidate, resting: tuple[str, ...] = ()) -> list[Candidate]:
        lent = sorted(self._gains, key=self._gains.__getitem__, reverse=True)[:_LENT]
        return self._attempt(
            parent, ("reshape", resting), partial(self._operators(parent, resting=resting).reshape, lent)
        )

    def can_compose(self, parent: Candidate, stage: SearchStage) -> bool:
        affordable = self._composing_work < _COMPOSING_SHARE * self._scorer.work
        return affordable and (parent, stage) not in self._done

    def compose(self, parent: Candidate, stage: SearchStage) -> None:
        """Writes whole rules."""
        start = self._scorer.work
        self.redefine(parent, stage)
        self._attempt(parent, stage, partial(self._operators(parent).compose, stage.width, stage.thorough))
        self._composing_work += self._scorer.work - start
        self._stop_if_plain(stage)

    def redefine(self, parent: Candidate, stage: SearchStage) -> None:
        """Adds to each definition that the user left unwritten, and also starts it afresh."""
        for name in self._unwritten:
            own = [edit for edit in parent.edits if edit.head == name]
            if own and (blank := self._scorer.without(parent, own)):
                self._define(blank, stage, [name])
        self._define(parent, stage, self._unwritten)

    def _edit(self, parent: Candidate, stage: SearchStage, resting: tuple[str, ...]) -> list[Candidate]:
        operators = self._operators(parent, resting=resting)
        return [
            *self.reshape(parent, resting),
            *self._attempt(
                parent, ("extend", stage.thorough, resting), partial(operators.extend, stage.thorough)
            ),
            *self._attempt(parent, ("reword", resting), operators.reword),
        ]

    def _define(self, parent: Candidate, stage: SearchStage, names: Sequence[str]) -> list[Candidate]:
        define = partial(self._operators(parent).define, width=stage.width, thorough=stage.thorough)
        return [
            child for name in names for child in self._attempt(parent, (name, stage), partial(define, name))
        ]

    def _attempt(
        self, parent: Candidate, key: object, family: Callable[[], list[Candidate]]
    ) -> list[Candidate]:
        """Runs a family on a parent, once for each `key`, and files the children."""
        if (parent, key) in self._done:
            return []
        self._stop_if_spent()
        self._done.add((parent, key))
        children = family()
        self.file(children)
        for child in children:
            self._note_gain(parent, child)
        return children

    def _note_gain(self, parent: Candidate, child: Candidate) -> None:
        """An edit that helped here may be lent to other candidates."""
        scorer = self._scorer
        gain = scorer.bits(scorer.loss(parent)) - scorer.bits(scorer.loss(child))
        gain += 4 * (parent.cost + parent.surprise - child.cost - child.surprise)
        for edit in child.edits:
            if gain > 0 and edit not in parent.edits:
                self._gains[edit] = max(gain, self._gains.get(edit, 0))

    def _share_left(self, parent: Candidate, children: Sequence[Candidate]) -> float:
        """How much of the parent's loss its best child still has."""
        return min(map(self._scorer.loss, children), default=inf) / (self._scorer.loss(parent) or 1)

    def _note_barren(self, parent: Candidate, children: Sequence[Candidate], resting: Sequence[str]) -> None:
        better = [
            c
            for c in children
            if self._share_left(parent, [c]) < _HARDLY_BETTER or c.surprise < parent.surprise - 1
        ]
        helped = {edit.head for c in better for edit in c.edits if edit not in parent.edits}
        for name, rules in parent.program.rules_of.items():
            if name not in helped and name not in resting:
                self._barren[tuple(rules)] = self._scorer.loss(parent)

    def _stop_if_plain(self, stage: SearchStage) -> None:
        """A diagnosis has weighed all sets of edits to literals, so many of those count as one."""
        best, cost = self._fits.best, self._fits.least_cost
        if all(map(is_diagnosed, best.edits)) and cost <= _PLAIN_SLIP_IN_AN_ACTION * len(best.edits):
            # One of them may only make up for a fault in a rule or a nested condition.
            for edit in best.edits if not self._scorer.theory.is_flat else ():
                if rest := self._scorer.without(best, [edit]):
                    self._edit(rest, stage, ())
            if self._fits.best is best:
                raise SatisfiedError
        elif len(best.edits) == 1 and cost <= _PLAIN_SLIP:
            raise SatisfiedError

    def _stop_if_spent(self) -> None:
        patience = min(
            _SECOND_THOUGHTS,
            _SECOND_THOUGHTS_BY_COST * self._fits.least_cost,
            _SECOND_THOUGHTS_BY_FIRST_EXPANSION * self._first_expansion,
        )
        enough = (
            1.5 * self._fits.first_found + patience / self._haste if self._fits.found else self._most_work
        )
        if self._scorer.work > enough:
            raise SatisfiedError
