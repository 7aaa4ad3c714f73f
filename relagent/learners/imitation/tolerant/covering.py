"""Sequential covering: rule after rule, a beam search for the one that best explains what is left."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from relagent.agents.beliefs import OPEN, OPEN_NOT
from relagent.agents.policy import PolicyRule
from relagent.budget import Budget
from relagent.ilp.beam import beam_search, distinct
from relagent.ilp.covering import sequential_covering
from relagent.learners.imitation.tolerant.examples import Agreement, TeacherChoices
from relagent.learners.imitation.tolerant.refinements import EvaluatedRule, Refiner
from relagent.logic.formulas import Atom, Exists, Formula, Not

_BEAM = 4
_OPENERS = 6  # literals that gain nothing yet, but bring in an object to say more about
_DEPTH = 4
_MOST_RULES = 16
_RULES_WITH_SPARES = 6  # the first so many of a policy
_MOST_SPARES = 110
_MOST_NARROWER = 24


class _Candidate(NamedTuple):
    merit: float  # the bits that it saves, less the price of its literals
    fit: Agreement
    draft: EvaluatedRule


_Scoring = Callable[[Iterable[EvaluatedRule]], list[_Candidate]]


class Covering:
    """`hints` are rules from elsewhere, which compete with those that the search finds."""

    def __init__(self, examples: TeacherChoices, hints: Sequence[PolicyRule], budget: Budget) -> None:
        self._examples, self._budget = examples, budget
        self._refiner = Refiner(examples)
        self._hints = [self._refiner.evaluated(rule) for rule in hints]
        self._runners_up: list[EvaluatedRule] = []

    def policy(self, literal_price: float) -> tuple[PolicyRule, ...]:
        """A decision list, where each literal must save so many bits."""
        next_rule = partial(self._next_rule, literal_price)
        return tuple(sequential_covering(self._examples.everywhere, next_rule, _MOST_RULES))

    def spares(self) -> list[PolicyRule]:
        """Rules that were nearly chosen for the policies so far, the shortest first."""
        drafts = sorted(self._runners_up, key=lambda draft: len(draft.literals))
        return list(dict.fromkeys(draft.rule() for draft in drafts))[:_MOST_SPARES]

    def narrower(self, rule: PolicyRule) -> list[PolicyRule]:
        """With one more literal on its own variables: first those that the teacher agrees with most often."""
        draft, everywhere = self._refiner.evaluated(rule), self._examples.everywhere
        own = (child for child in self._refiner.children(draft) if child.variables == draft.variables)
        found = distinct(_ranked(self._scored(own, everywhere, 0)), lambda candidate: candidate.fit)
        found.sort(key=lambda candidate: -candidate.fit.hits.bit_count())
        return [candidate.draft.rule() for candidate in found[:_MOST_NARROWER]]

    def _next_rule(
        self, literal_price: float, rules: Sequence[PolicyRule], uncovered: int
    ) -> tuple[PolicyRule, int] | None:
        scored = partial(self._scored, among=uncovered, literal_price=literal_price)
        finalists: list[_Candidate] = []
        for action in self._examples.domain.actions:
            own, runners_up = self._search(action, scored)
            finalists = own + finalists  # of equals, the later action wins
            if len(rules) < _RULES_WITH_SPARES:
                self._runners_up += [candidate.draft for candidate in runners_up]
        best = max(finalists, key=lambda candidate: candidate.merit, default=None)
        return best and (best.draft.rule(), uncovered ^ best.fit.hits)

    def _search(self, action: str, scored: _Scoring) -> tuple[list[_Candidate], list[_Candidate]]:
        """An action's best rule of each length and its hints; and those that are worth keeping as spares."""
        beam = scored([self._refiner.root(action)])

        def refine(parent: _Candidate) -> list[_Candidate]:
            # When the time is up, the rules that need no search still complete the policy.
            return [] if self._budget.expired else scored(self._refiner.children(parent.draft))

        def select(level: list[_Candidate]) -> list[_Candidate]:
            nonlocal beam
            beam = _next_beam(_ranked(level), beam)
            return beam

        finalists, runners_up = list(beam), list[_Candidate]()
        for level in map(_ranked, beam_search(beam, refine, select, _DEPTH)):
            finalists.append(level[0])
            # A rule that says what is there carries over to larger tasks best.
            plain = [c for c in level if all(isinstance(part, Atom) for part in c.draft.literals)]
            runners_up += [*distinct(plain, lambda candidate: candidate.fit)[:3], level[0]]
        hinted = _ranked(scored(hint for hint in self._hints if hint.action.predicate == action))
        return finalists + hinted, runners_up + hinted[:2]

    def _scored(self, drafts: Iterable[EvaluatedRule], among: int, literal_price: float) -> list[_Candidate]:
        """Those that explain any of the observations."""
        fits = ((self._examples.fit(d.action.predicate, d.proposals, among), d) for d in drafts)
        return [
            _Candidate(fit.gain - literal_price * sum(map(_weight, draft.literals)), fit, draft)
            for fit, draft in fits
            if fit.hits
        ]


def _ranked(candidates: Iterable[_Candidate]) -> list[_Candidate]:
    return sorted(candidates, key=lambda candidate: -candidate.merit)


def _next_beam(level: Sequence[_Candidate], parents: Sequence[_Candidate]) -> list[_Candidate]:
    """The best that fit in different ways, and the widest that have just brought in a variable."""
    fewest = min(len(parent.draft.variables) for parent in parents)
    openers = [c for c in level if len(c.draft.variables) > fewest and _opens(c.draft)]
    openers.sort(key=lambda candidate: -candidate.fit.hits.bit_count())
    chosen = distinct(level, lambda candidate: candidate.fit)[:_BEAM] + openers[:_OPENERS]
    return list({frozenset(candidate.draft.literals): candidate for candidate in chosen}.values())


def _opens(draft: EvaluatedRule) -> bool:
    last = draft.literals[-1]
    return isinstance(last, Atom) and draft.variables[-1].name in last.args


def _weight(literal: Formula) -> float:
    """An open goal is the likeliest reason for an action, and the absence of a thing the least."""
    if isinstance(literal, Not):
        return 1.5 if isinstance(literal.body, Exists) else 1.2
    return 0.8 if isinstance(literal, Atom) and literal.predicate.startswith((OPEN, OPEN_NOT)) else 1.0
