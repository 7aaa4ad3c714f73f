"""FOIL's candidates: single literals over a rule's variables, new variables and the domain's constants.

The literals of a predicate are searched from general to specific, by fixing one argument after another. A
more specific one holds for fewer bindings, which bounds its gain and its negation's (Quinlan 1990), so whole
branches are skipped without changing the result.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import prod

from relagent.budget import Budget
from relagent.ilp.clause import Conjunction
from relagent.ilp.refinement import Argument, new_literal
from relagent.ilp.terms import fresh_variables, proper_subtypes, terms_of_type
from relagent.learners.derived.bindings import Bindings, PartialRule, ScoredStep
from relagent.logic.evaluator import TooManyRowsError
from relagent.logic.formulas import EQUALS, Atom, Not, Types, Variable
from relagent.pddl.model import Domain

MOST_VARIABLES = 8  # beside those of the head
_MOST_TRIED = 2_000  # literals of one predicate in one step


@dataclass(frozen=True)
class FoilLanguage:
    """What a rule's body may say."""

    domain: Domain
    predicates: Mapping[str, bool]  # each with whether it may be negated

    def terms(self, draft: PartialRule, types: Types) -> list[str]:
        """The variables and constants that fit an argument."""
        return terms_of_type(self.domain, types, draft.variables)

    def literal_count(self, draft: PartialRule) -> int:
        declared = (self.domain.predicates[name] for name in self.predicates)
        return 2 * sum(prod(len(self.terms(draft, p.types)) + 1 for p in each) for each in declared) or 1


@dataclass
class BestSteps:
    """The steps from one rule that FOIL chooses among."""

    best: ScoredStep | None = None  # the highest gain, if any is above 0
    # The two below keep all positive bindings and add variables, through which a later literal may gain.
    determinate: list[Conjunction] = field(default_factory=list)  # at most one value for each binding
    opening: ScoredStep | None = None

    def offer(self, candidate: ScoredStep) -> None:
        if candidate.gain > 0 and (self.best is None or candidate.rank > self.best.rank):
            self.best = candidate


def search_literals(draft: PartialRule, language: FoilLanguage, found: BestSteps, budget: Budget) -> None:
    """Score the single literals that could extend a rule, and note the best in `found`."""
    for predicate in language.predicates:
        _Search(draft, language, found, budget, predicate).run()
    _search_equations(draft, language, found)


def _search_equations(draft: PartialRule, language: FoilLanguage, found: BestSteps) -> None:
    for position, variable in enumerate(draft.variables):
        later = {other.name for other in draft.variables[position:]}
        for term in language.terms(draft, variable.types):
            if term not in later:
                equation = Atom(EQUALS, (variable.name, term))
                step = Conjunction((), (equation,))
                kept, left = draft.positive.satisfying(step).count, draft.negative.satisfying(step).count
                found.offer(ScoredStep(step, draft.gain(kept, kept, left)))
                found.offer(_negation(draft, step, kept, left))


def _negation(draft: PartialRule, step: Conjunction, positive: int, negative: int) -> ScoredStep:
    """The candidate that denies a step, given how many bindings satisfy the step."""
    kept, left = draft.positive.count - positive, draft.negative.count - negative
    return ScoredStep(Conjunction((), (Not(step.formula),)), draft.gain(kept, kept, left))


class _Search:
    """The literals of one predicate."""

    def __init__(
        self, draft: PartialRule, language: FoilLanguage, found: BestSteps, budget: Budget, predicate: str
    ) -> None:
        self.draft, self.found, self.budget, self.predicate = draft, found, budget, predicate
        self.negatable = language.predicates[predicate]
        self.old = {variable.name for variable in draft.variables}
        self.room = MOST_VARIABLES - len(draft.body.variables)
        self.tried = 0
        self.general = fresh_variables(language.domain.predicates[predicate], draft.names)
        self.choices: list[list[Argument]] = []
        for new in self.general:
            narrower = [Variable(new.name, types) for types in proper_subtypes(language.domain, new.types)]
            self.choices.append([*language.terms(draft, new.types), *narrower])

    def run(self) -> None:
        self._visit(self.general, 0, self.draft.positive, self.draft.negative)

    def _visit(self, args: Sequence[Argument], start: int, positive: Bindings, negative: Bindings) -> None:
        """`positive` and `negative` have the bindings that satisfy a more general literal."""
        self.tried += 1
        if self.tried > _MOST_TRIED or not self._promising(positive, negative):
            return
        # A literal must share a variable with the rule, unless one of the two has none.
        if not (self.old and args and self.old.isdisjoint(args)):
            self.budget.spend()
            with suppress(TooManyRowsError):
                positive, negative = self._judge(args, positive, negative)
        for position in range(start, len(args)):
            for choice in self.choices[position]:
                specific = (*args[:position], choice, *args[position + 1 :])
                self._visit(specific, position + 1, positive, negative)

    def _promising(self, positive: Bindings, negative: Bindings) -> bool:
        draft, best = self.draft, self.found.best
        bound = draft.most_gain(positive.count)
        if self.negatable:
            everyone = draft.positive.count
            bound = max(bound, draft.gain(everyone, everyone, draft.negative.count - negative.count))
        return bound > 0 and (best is None or bound >= best.gain)

    def _judge(
        self, args: Sequence[Argument], positive: Bindings, negative: Bindings
    ) -> tuple[Bindings, Bindings]:
        """Offer the literal and its negation. Gives the bindings that satisfy it."""
        draft, found = self.draft, self.found
        step = new_literal(self.predicate, args)
        more_positive, more_negative = positive.extended(step), negative.extended(step)
        positive, negative = more_positive.narrowed(len(self.old)), more_negative.narrowed(len(self.old))
        if len(step.variables) <= self.room and step.body != draft.head:
            candidate = ScoredStep(step, draft.gain(positive.count, more_positive.count, more_negative.count))
            found.offer(candidate)
            if step.variables and positive.count == draft.positive.count:
                if (more_positive.count, more_negative.count) == (positive.count, negative.count):
                    found.determinate.append(step)
                elif found.opening is None or candidate.gain > found.opening.gain:
                    found.opening = candidate
        if self.negatable:
            found.offer(_negation(draft, step, positive.count, negative.count))
        return positive, negative
