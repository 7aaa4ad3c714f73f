"""Testing candidates on the evidence: their loss, and the work that it takes to find it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf, log2

import numpy as np
from numpy.typing import NDArray

from relagent.budget import Budget
from relagent.learners.repair.cost.description_length import DescriptionLength
from relagent.learners.repair.edits import Edit, Edits, Rules, in_order
from relagent.learners.repair.evidence.batches import Batch, Evidence
from relagent.learners.repair.evidence.runs import Firings
from relagent.learners.repair.theory import OF_TYPE
from relagent.logic.evaluator import Model, Test, TooManyRowsError
from relagent.logic.formulas import EQUALS
from relagent.logic.program import Program
from relagent.logic.strata import NotStratifiedError, dependencies, signed_predicates

_BITS_FOR_HALVING = 20.0  # the cost worth paying to halve the loss
_LEAST = 0.5  # no edit is free, however much more regular it makes the domain
_DEARER_BY = 40  # a candidate that needs this many times its parent's rows, and the allowance, is dropped
_ALLOWANCE = 30_000
_ROWS_A_TRIAL = 400  # the fixed cost of one trial, as rows that take as long
_ROWS_A_STATE = 10  # likewise, of replaying an edited effect
_MODELS_KEPT = 300
_BATCHES_FOR_BLAME = 3


@dataclass(frozen=True, slots=True)
class Fitness:
    """Of one candidate on one batch. The loss is infinite if the rules are too dear to evaluate."""

    loss: float
    fresh: float  # the part of the loss that the user's rules did not have
    violations: Sequence[int]
    firings: Firings
    work: int

    def weighed(self, caution: float) -> float:
        return self.loss - (1 - caution) * self.fresh

    def mends(self, before: Fitness) -> bool:
        return any(old & ~new for old, new in zip(before.violations, self.violations, strict=True))


@dataclass(eq=False)
class Candidate:
    """Some edits, the rules that they give, and what `DescriptionLength.of` asks for them."""

    program: Program
    effects: Rules  # those that were edited
    edits: Edits
    cost: float
    surprise: float
    parent: Candidate | None
    outcomes: dict[Batch, Fitness] = field(default_factory=dict)
    order: list[Batch] = field(default_factory=list)  # see `Scorer.telling_order`

    @property
    def rules(self) -> Rules:
        return self.program.rules

    def __str__(self) -> str:
        edits = (f"{c.head} -{c.old or ''} +{c.new or ''}" for c in self.edits)
        return f"cost {self.cost:.1f}: {'; '.join(edits)}"


class Scorer:
    """`pool` has the batches that guide the search. The others only check a candidate that fits those."""

    def __init__(self, evidence: Evidence, costs: DescriptionLength) -> None:
        self.theory, self.batches, self.costs = evidence.theory, evidence.batches, costs
        self.pool: list[Batch] = []
        self.work, self._budget = 0, Budget()  # the work is in rows of joins
        self.ceiling = inf  # no dearer candidate is of interest
        self.least_loss = min((weight for batch in self.batches for weight in batch.weights), default=1.0)
        self.root = Candidate(evidence.program, (), (), 0.0, 0.0, None)
        self._known = {self.root.edits: self.root}
        self._nameable = {EQUALS, *self.theory.open_domain.predicates}
        self._focus = self.root
        self._models: dict[tuple[Batch, Firings], Model] = {}

    @contextmanager
    def limited(self, budget: Budget) -> Iterator[None]:
        """Within this block, spending raises `OutOfTimeError` once the budget has expired."""
        self._budget = budget
        try:
            yield
        finally:
            self._budget = Budget()

    def spend(self, rows: int) -> None:
        self.work += rows + _ROWS_A_TRIAL
        self._budget.spend()

    def program(self, edits: Edits, parent: Candidate) -> Program:
        return parent.program.revised(self.theory.applied(edits))

    def candidate(self, edits: Iterable[Edit], parent: Candidate) -> Candidate | None:
        """None if the rules are not stratified, use an undefined helper, or derive what an effect sets."""
        edits = self._without_idle_helpers(in_order(edits))
        if edits in self._known:
            return self._known[edits]
        try:
            program = self.program(edits, parent)
        except NotStratifiedError:
            return None
        without_rules = set().union(*program.below.values()) - program.below.keys()
        effects = self.theory.effects(edits)
        if any(not name.startswith(OF_TYPE) for name in without_rules - self._nameable):
            return None
        if any(name in program.below for effect in effects for name, _ in signed_predicates(effect)):
            return None
        cost, surprise = self.costs.of(program.rules, edits)
        return Candidate(
            program, effects, edits, max(cost, _LEAST * len(edits) + cost / 100), surprise, parent
        )

    def cost(self, edits: Iterable[Edit]) -> float:
        """Without the work of making a candidate, and with no least cost for an edit."""
        edits = in_order(edits)
        self.spend(0)
        return self.costs.of(self.theory.applied(edits), edits)[0]

    def without(self, candidate: Candidate, undone: Sequence[Edit]) -> Candidate | None:
        """The candidate with some of its edits taken back."""
        found = self.candidate((edit for edit in candidate.edits if edit not in undone), candidate)
        return found and self.keep(found)

    def _without_idle_helpers(self, edits: Edits) -> Edits:
        if all(edit.head in self._nameable for edit in edits):
            return edits
        below = dependencies(self.theory.applied(edits))
        needed = self._nameable.union(*(used for head, used in below.items() if head in self._nameable))
        return tuple(edit for edit in edits if edit.head in needed)

    def can_mend(self, edits: Edits, parent: Candidate) -> bool:
        """Whether the edits mend a violation in the most telling batches, whatever they break."""
        try:
            bound = Candidate(self.program(edits, parent), parent.effects, edits, inf, 0.0, parent)
        except NotStratifiedError:
            return False
        wrong = [batch for batch in self.telling_order(parent) if parent.outcomes[batch].loss]
        outcomes = ((self.outcome(bound, b), parent.outcomes[b]) for b in wrong[:_BATCHES_FOR_BLAME])
        return any(now.loss == inf or now.mends(before) for now, before in outcomes)

    def keep(self, candidate: Candidate) -> Candidate:
        """The one candidate that stands for these edits, in whichever order they were made."""
        return self._known.setdefault(candidate.edits, candidate)

    def base(self, parent: Candidate, batch: Batch, firings: Firings) -> Model:
        """The parent's rules on given states, kept so that its children share what they leave alone."""
        if parent is not self._focus or len(self._models) > _MODELS_KEPT:
            self._focus, self._models = parent, {}
        if (batch, firings) not in self._models:
            self._models[batch, firings] = Model(parent.program, batch.runs.database(parent.effects, firings))
        return self._models[batch, firings]

    def settle(
        self,
        program: Program,
        effects: Rules,
        parent: Candidate,
        batch: Batch,
        tests: Mapping[str, Test] | None = None,
    ) -> tuple[Model, Firings]:
        """Replays the plans under a program. Each round gets at least one more step of every plan right."""
        known = parent.outcomes.get(batch)
        firings = known.firings if known else batch.runs.start
        while True:
            if effects == parent.effects:
                model = self.base(parent, batch, firings).revised(
                    program, tests, self.allowance(parent, batch)
                )
            else:
                model = Model(
                    program, batch.runs.database(effects, firings), tests, self.allowance(parent, batch)
                )
                self.spend(_ROWS_A_STATE * batch.runs.state_count)
            found = batch.runs.firings(model)
            if found == firings:
                return model, firings
            self.spend(model.work)
            firings = found

    def allowance(self, parent: Candidate, batch: Batch) -> float:
        """The rows that a child of the parent may make on a batch."""
        known = parent.outcomes.get(batch)
        return _ALLOWANCE + _DEARER_BY * (known.work + len(batch.task.problem.init)) if known else inf

    def outcome(self, candidate: Candidate, batch: Batch) -> Fitness:
        if batch not in candidate.outcomes:
            parent = candidate.parent or candidate
            try:
                outcome = self._try(candidate, parent, batch)
                candidate.outcomes[batch], work = outcome, outcome.work
            except TooManyRowsError:
                if candidate is self.root:
                    raise
                candidate.outcomes[batch] = Fitness(inf, 0, [-1] * len(batch.weights), batch.runs.start, 0)
                work = int(min(self.allowance(parent, batch), 10 * _ALLOWANCE))
            self.spend(work)
        return candidate.outcomes[batch]

    def _try(self, candidate: Candidate, parent: Candidate, batch: Batch) -> Fitness:
        model, firings = self.settle(candidate.program, candidate.effects, parent, batch)
        masks = batch.violations(model)
        old = masks if candidate is self.root else self.root.outcomes[batch].violations
        loss = fresh = 0.0
        for weight, mask, before in zip(batch.weights, masks, old, strict=True):
            if mask:
                loss += weight * mask.bit_count()
                fresh += weight * (mask & ~before).bit_count()
        work = model.work + (self.base(parent, batch, firings).work if parent is candidate else 0)
        return Fitness(loss, fresh, masks, firings, work)

    def model(self, candidate: Candidate, batch: Batch) -> Model:
        firings = self.outcome(candidate, batch).firings
        return self.base(candidate, batch, firings)

    def loss(
        self, candidate: Candidate, batches: Iterable[Batch] | None = None, caution: float = 1.0
    ) -> float:
        return sum(self.outcome(candidate, batch).weighed(caution) for batch in batches or self.pool)

    def bits(self, loss: float) -> float:
        """A loss in the units of a cost."""
        return _BITS_FOR_HALVING * log2(1 + loss / self.least_loss)

    def many_bits(self, losses: NDArray[np.float64]) -> NDArray[np.float64]:
        return _BITS_FOR_HALVING * np.log2(1 + losses / self.least_loss)

    def telling_order(self, parent: Candidate) -> list[Batch]:
        """The pool, with two batches that the parent gets wrong for each that it gets right.

        First come the small ones with much loss, and of sorts that the batches before them do not show.
        """
        if len(parent.order) != len(self.pool):
            losses = {batch: self._losses_by_sort(parent, batch) for batch in self.pool}
            shown: Counter[Hashable] = Counter()
            waiting, rank = [batch for batch in self.pool if losses[batch]], dict[Batch, float]()
            while waiting:
                best = max(
                    waiting,
                    key=lambda c: sum(n * 0.3 ** shown[s] for s, n in losses[c].items()) / c.size**1.5,
                )
                waiting.remove(best)
                shown.update(losses[best].keys())
                rank[best] = len(rank)
            rank |= {batch: 2 * n + 1.5 for n, batch in enumerate(c for c in self.pool if not losses[c])}
            parent.order = sorted(self.pool, key=rank.__getitem__)
        return parent.order

    def _losses_by_sort(self, candidate: Candidate, batch: Batch) -> dict[Hashable, float]:
        found: dict[Hashable, float] = {}
        masks = self.outcome(candidate, batch).violations
        for (sort, _), weight, mask in zip(batch.sorts, batch.weights, masks, strict=True):
            if mask:
                found[sort] = found.get(sort, 0.0) + weight * mask.bit_count()
        return found
