"""Trying every literal at one place of a rule, all in one evaluation.

The place is filled with a computed predicate, the hole. The states are repeated side by side in lanes, and in
each lane the hole has the truth of another literal. What comes out in a lane is what the rules would derive
with that literal, recursion and negation included. One thing is an estimate, which a race then corrects: a
literal whose own truth depends on the edited rule keeps the truth that it had.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relagent.learners.repair.cost import description_length
from relagent.learners.repair.cost.prior import lonely_variables
from relagent.learners.repair.edits import Edits
from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.evidence.runs import Firings
from relagent.learners.repair.operators.language import LanguageBias, Scope
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.logic.evaluator import Model, Table, TooManyRowsError
from relagent.logic.formulas import OBJECT, TRUE, Atom, Formula, Rule, atom_over, children
from relagent.logic.normal import TEST
from relagent.logic.packs import Probe, Tables, Words
from relagent.logic.paths import places
from relagent.logic.relations import Database, Row, Rows
from relagent.logic.strata import is_stratified

_HOLE = TEST + "hole"
_MOST_ANSWERS = 6_000_000  # words in the table of all literals on all bindings

Floats = NDArray[np.float64]
Numbers = NDArray[np.intp]


class Neighbourhood:
    """What the holes in one candidate share. `helpers` are further rules that a literal may call on."""

    def __init__(
        self, scorer: Scorer, language: LanguageBias, parent: Candidate, helpers: Edits = ()
    ) -> None:
        self.helpers = helpers
        self.program = scorer.program((*parent.edits, *helpers), parent) if helpers else parent.program
        self.signatures = language.signatures(self.program.rules)
        self.scorer = scorer
        self.language = language
        self.parent = parent
        self.order = scorer.telling_order(parent)
        self.unused = scorer.costs.unused(parent.rules)
        self._tables: dict[tuple[Batch, Firings], Tables] = {}

    def can_mend(self, edits: Edits) -> bool:
        return self.scorer.can_mend((*edits, *self.helpers), self.parent)

    def tables(self, batch: Batch, firings: Firings) -> Tables:
        if (batch, firings) not in self._tables:
            self._tables[batch, firings] = Tables(
                self.scorer.base(self.parent, batch, firings).revised(self.program)
            )
        return self._tables[batch, firings]


@dataclass(frozen=True)
class LiteralScores:
    """For each literal, the weight of the parent's violations that it mends, and of those it adds."""

    mended: Floats
    broken: Floats


class Hole:
    """`fill` gives the edits with a formula at the place. Literal 2n is probe n; 2n + 1 is its negation.

    If `replays`, the plans are first replayed with the hole true; otherwise the parent's states are used.
    `traits` widens the choice of literals, as in `LanguageBias.menu`.
    """

    def __init__(
        self,
        around: Neighbourhood,
        fill: Callable[[Formula], Edits],
        scope: Scope,
        traits: bool,
        replays: bool = False,
    ) -> None:
        self.around, self.fill, self.scope, self._replays = around, fill, scope, replays
        self._atom = atom_over(_HOLE, scope)
        self._program = around.program.revised(
            around.scorer.theory.applied((*fill(self._atom), *around.helpers))
        )
        self._rule, self._place = next(
            (rule, place)
            for rule in self._program.rules
            if _HOLE in self._program.below[rule.head.predicate]
            for place in places(rule.body)
            if place.formula == self._atom
        )
        self.signatures = around.signatures
        self.menu = around.language.menu(scope, self.signatures, traits)

    def probe(self, literal: int) -> Probe:
        return self.menu.pack.probes[literal // 2]

    def formula(self, literal: int) -> Formula:
        return self.around.language.formula(
            self.probe(literal), literal % 2 == 0, self.scope, self.signatures
        )

    @cached_property
    def circular(self) -> list[str]:
        """The predicates whose truth depends on the hole."""
        return [name for name, below in self._program.below.items() if _HOLE in below]

    @cached_property
    def literals(self) -> Numbers:
        """Those that keep the rules stratified."""
        menu, head = self.menu, self._rule.head.predicate
        allowed = np.ones((len(menu.costs), 2), dtype=bool)
        for name in self.circular:
            main, trait = menu.predicates == name, menu.traits == name
            if not is_stratified([*self._program.rules, Rule(Atom(head), (), Atom(name))]):
                allowed[main | trait] = False
            # Recursion must not pass through a negation.
            allowed[main, int(self._place.positive)] = False
            allowed[trait, (menu.trait_signs[trait] == self._place.positive).astype(int)] = False
        return np.flatnonzero(allowed)

    @cached_property
    def costs(self) -> Floats:
        """Roughly what each literal adds to the cost, less the surprise that it removes."""
        menu, positive, unsigned = self.menu, self._place.positive, self._probe_costs()
        both = np.stack([unsigned, unsigned], axis=1)
        both[:, int(positive)] += description_length.NEGATIVE
        helpers = [edit.head for edit in self.around.helpers]
        both[np.isin(menu.predicates, helpers)] += description_length.NEW_HELPER
        for name in self.signatures:
            main = menu.predicates == name
            both[main | (menu.traits == name)] -= self.around.unused.get(name, 0.0)
            for sign in (True, False):
                if (name, sign == positive) in self.around.scorer.costs.familiar:
                    both[main, int(not sign)] -= description_length.CO_OCCURRENCE / 2
        return both.ravel()

    def _probe_costs(self) -> Floats:
        """The part of the cost that lies in a probe's arguments, and is the same for its negation."""
        menu = self.menu
        lonely = dict(lonely_variables(self._rule, self._place.path))
        base: Floats = menu.costs - menu.uses @ np.array([lonely.get(v.name, 0.0) for v in self.scope])
        for types in dict.fromkeys(v.types for v in self._rule.variables if v.types != (OBJECT,)):
            anchored = menu.uses[:, [variable.types == types for variable in self.scope]].any(axis=1)
            base += description_length.STRANGER / 2 * (menu.opens_type.get(types, False) & ~anchored)
        beside = [part for part in children(self._place.parent or TRUE) if isinstance(part, Atom)]
        stepped = {arg for atom in beside if len(atom.args) > 1 and atom != self._atom for arg in atom.args}
        for number in np.flatnonzero(menu.predicates == self._rule.head.predicate).tolist():
            base[number] += description_length.recursion_cost(
                self._rule.head, menu.pack.probes[number].args, stepped
            )
        return base

    def effects(self, batch: Batch, literals: Numbers) -> LiteralScores | None:
        """None if the place has too many bindings in this batch."""
        try:
            return self._effects(batch, literals)
        except TooManyRowsError:
            self.around.scorer.spend(30_000)
            return None

    def _effects(self, batch: Batch, literals: Numbers) -> LiteralScores | None:
        scorer, parent = self.around.scorer, self.around.parent
        firings, bindings = self._bindings(batch)
        if not bindings:
            return LiteralScores(np.zeros(len(literals)), np.zeros(len(literals)))
        tables = self.around.tables(batch, firings)
        lanes, wanted = tables.lanes, np.zeros(len(self.menu.costs), dtype=bool)
        wanted[literals // 2] = True
        if int(wanted.sum()) * len(bindings) * lanes.words > _MOST_ANSWERS:
            return None
        answers = tables.answers(self.menu.pack, Table(self._atom.args, bindings), wanted)
        answer_of = (np.cumsum(wanted) - 1)[literals // 2]
        truth, lane_of = _shared_lanes(answers, answer_of, literals % 2, tables.everywhere)
        masks = dict(zip(bindings, lanes.masks(truth.transpose(1, 0, 2)), strict=True))
        starts = lanes.starts(len(truth))
        model = self._replayed(batch, tables.repeated(starts), starts, masks, firings)
        now = lanes.array(batch.violations(model, starts), len(truth))
        scorer.spend(3 * model.work + answers.size // 20 + 2000)
        before, weights = lanes.array(parent.outcomes[batch].violations), np.array(batch.weights)
        mended, broken = (_weigh(weights, words)[lane_of] for words in (before & ~now, now & ~before))
        return LiteralScores(mended, broken)

    def _replayed(self, batch: Batch, database: Database, starts: int, truth: Rows, start: Firings) -> Model:
        """Each lane gets the states that its own literal leads to."""
        scorer = self.around.scorer
        firings = tuple(frozenset((row, mask * starts) for row, mask in fired) for fired in start)
        while True:
            model = Model(
                self._program,
                database,
                {_HOLE: lambda _: truth},
                4 * scorer.allowance(self.around.parent, batch),
            )
            if (
                not batch.runs.decided_by(self.circular)
                or (found := batch.runs.firings(model, starts)) == firings
            ):
                return model
            scorer.spend(3 * model.work)
            firings = found
            database.relations.update(
                batch.runs.switched_relations(self.around.parent.effects, firings, starts)
            )

    def _bindings(self, batch: Batch) -> tuple[Firings, Rows]:
        """The states to use, and all bindings on which the hole is asked when its rule derives the most."""
        scorer, parent = self.around.scorer, self.around.parent
        asked: Rows = {}

        def widest(rows: Iterable[Row]) -> Rows:
            asked.update(dict.fromkeys(rows, -1))
            return asked if self._place.positive else {}

        firings = parent.outcomes[batch].firings
        if self._replays and firings:
            _, firings = scorer.settle(self._program, parent.effects, parent, batch, {_HOLE: widest})
            asked.clear()
        model = self.around.tables(batch, firings).model.revised(
            self._program, {_HOLE: widest}, scorer.allowance(parent, batch)
        )
        batch.violations(model)
        batch.runs.firings(model)
        scorer.spend(model.work)
        return firings, asked

    def total(self, batches: Sequence[Batch], literals: Numbers) -> LiteralScores | None:
        total = LiteralScores(np.zeros(len(literals)), np.zeros(len(literals)))
        for batch in batches:
            if (effects := self.effects(batch, literals)) is None:
                return None
            total = LiteralScores(total.mended + effects.mended, total.broken + effects.broken)
        return total


def _shared_lanes(
    answers: Words, answer_of: Numbers, negated: Numbers, everywhere: Words
) -> tuple[Words, Numbers]:
    """The truth in each lane, and the lane of each literal. Those that agree on all bindings share one."""
    seen: dict[bytes, int] = {}
    first = np.array([seen.setdefault(answer.tobytes(), n) for n, answer in enumerate(answers)])
    distinct, lane_of = np.unique(2 * first[answer_of] + negated, return_inverse=True)
    truth = answers[distinct // 2]
    truth[distinct % 2 == 1] ^= everywhere
    return truth, lane_of


def _weigh(weights: Floats, words: Words) -> Floats:
    counts = np.bitwise_count(words).sum(axis=2)
    # Rounded, so that the order of a sum cannot decide a tie.
    return np.round((weights[:, None] * counts).sum(axis=0), 12)  # type: ignore[no-any-return]
