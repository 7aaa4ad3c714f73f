"""A prior on how a repair behaves in the states at hand. It parts repairs whose edits cost the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import log2
from operator import itemgetter

from relagent.learners.repair.edits import Edits
from relagent.learners.repair.roles import Roles
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.theory import action_of
from relagent.logic.evaluator import MOST_ROWS, TooManyRowsError
from relagent.logic.formulas import TRUE, And, Exists, Formula, Or, Rule, conjunction, predicates_in
from relagent.logic.relations import differing

IDLE_CASE = 2.5  # a case of a rule that holds nowhere: nobody would have written it
PERHAPS_BASIC = 7.0  # so that one plain edit elsewhere is preferred
MOST_UPHEAVAL = 2.0  # a repair pays 1 for each doubling of the facts that it changes, up to this
_BATCHES = 6
_MOST_WAYS = 16


class BehaviouralPrior:
    def __init__(self, scorer: Scorer, roles: Roles) -> None:
        self._scorer, self._roles = scorer, roles
        # A derived predicate that nothing uses is a sign that some definition is missing.
        has_orphans = not set(scorer.costs.unused(scorer.root.rules)).isdisjoint(scorer.theory.domain.derived)
        self._perhaps_basic = () if has_orphans else roles.unnamed
        self._batches = scorer.pool[:_BATCHES]
        self._measures: dict[Candidate, tuple[int, float]] = {}

    def totals(self, fits: Iterable[Candidate]) -> dict[Candidate, float]:
        """Each fit with its cost and a surcharge for its behaviour, the lowest first."""
        measures = {fit: self._measured(fit) for fit in fits}
        # An edit of an action changes no derived fact, so only fits with the same such edits are compared.
        group = {fit: tuple(edit for edit in fit.edits if action_of(edit.head)) for fit in measures}
        least: dict[Edits, float] = {}
        for fit, (_, changed) in measures.items():
            least[group[fit]] = min(changed, least.get(group[fit], changed))
        totals = {
            fit: max(fit.cost, self._scorer.cost(fit.edits) + PERHAPS_BASIC * self._takes_for_derived(fit))
            + IDLE_CASE * idle
            + min(log2((1 + changed) / (1 + least[group[fit]])), MOST_UPHEAVAL)
            for fit, (idle, changed) in measures.items()
        }
        return dict(sorted(totals.items(), key=itemgetter(1)))

    def _measured(self, fit: Candidate) -> tuple[int, float]:
        if fit not in self._measures:
            try:
                self._measures[fit] = self._idle_cases(fit), self._changed_facts(fit)
            except TooManyRowsError:
                self._measures[fit] = len(fit.rules), MOST_ROWS
        return self._measures[fit]

    def _should_fire(self, rule: Rule) -> bool:
        """A rule that detects a bad state has no reason to along a plan that works."""
        return not action_of(rule.head.predicate) and rule.head.predicate not in self._roles.feared

    def _takes_for_derived(self, fit: Candidate) -> bool:
        """Whether it defines, or stops testing, a predicate that may be basic and just in no problem here."""
        named = ({edit.head, *predicates_in(edit.old or TRUE)} for edit in fit.edits)
        return any(not names.isdisjoint(self._perhaps_basic) for names in named)

    def _idle_cases(self, fit: Candidate) -> int:
        """The number of rules with a case that holds in no state of the pool."""
        idle = [(rule, way) for rule in fit.rules if self._should_fire(rule) for way in _ways(rule.body)]
        for batch in self._scorer.pool:
            if idle:
                model = self._scorer.model(fit, batch)
                idle = [(r, way) for r, way in idle if not model.solve(way, None, r.variables, ()).rows]
        return len({id(rule) for rule, _ in idle})

    def _changed_facts(self, fit: Candidate) -> int:
        count = 0
        for batch in self._batches:
            after = self._scorer.model(fit, batch)
            before = after.revised(self._scorer.root.program)
            for name in self._roles.observed:
                count += sum(map(int.bit_count, differing(before.facts(name), after.facts(name)).values()))
            self._scorer.spend(before.work + after.work)
        return count


def _ways(formula: Formula) -> Iterator[Formula]:
    """The formula with one case chosen in its first `or`s. Stops short where they would be too many."""
    if isinstance(formula, Or) and len(formula.parts) <= _MOST_WAYS:
        for part in formula.parts:
            yield from _ways(part)
    elif isinstance(formula, Exists):
        yield from (Exists(formula.variables, way) for way in _ways(formula.body))
    elif isinstance(formula, And):
        options = [list(_ways(part)) for part in formula.parts]
        richest = max(range(len(options)), key=lambda n: len(options[n]), default=None)
        if richest is not None:
            for way in options[richest]:
                yield conjunction([*formula.parts[:richest], way, *formula.parts[richest + 1 :]])
    else:
        yield formula
