"""Sequential covering: rule after rule, a beam search for the one that best explains what is left."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from relagent.agents.beliefs import OPEN, OPEN_NOT
from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.tolerant.examples import Examples, Fit
from relagent.learners.imitation.tolerant.refinements import Draft, Refiner
from relagent.logic.formulas import Atom, Exists, Formula, Not

_BEAM = 4
_OPENERS = 6  # literals that gain nothing yet, but bring in an object to say more about
_DEPTH = 4
_MOST_RULES = 16
_RULES_WITH_SPARES = 6  # the first so many of a policy
_MOST_SPARES = 110


class _Candidate(NamedTuple):
    merit: float  # the bits that it saves, less the price of its literals
    fit: Fit
    draft: Draft


_Ranking = Callable[[Iterable[Draft]], list[_Candidate]]


class Covering:
    """`hints` are rules from elsewhere, which compete with those that the search finds."""

    def __init__(self, examples: Examples, hints: Sequence[PolicyRule], deadline: float) -> None:
        self._examples, self._deadline = examples, deadline
        self._refiner = Refiner(examples)
        self._hints = [self._refiner.draft_of(rule) for rule in hints]
        self._close: list[Draft] = []

    def policy(self, literal_price: float) -> tuple[PolicyRule, ...]:
        """A rule is judged on what those before it leave unexplained. A literal's price is in bits."""
        left, rules = self._examples.everywhere, list[PolicyRule]()
        while left and len(rules) < _MOST_RULES:
            ranked = partial(self._ranked, among=left, literal_price=literal_price)
            finalists: list[_Candidate] = []
            for action in self._examples.domain.actions:
                own, close = self._search(action, ranked)
                finalists = own + finalists  # of equals, the later action wins
                if len(rules) < _RULES_WITH_SPARES:
                    self._close += [candidate.draft for candidate in close]
            useful = [candidate for candidate in finalists if candidate.fit.hits]
            if not useful:
                break
            best = max(useful, key=lambda candidate: candidate.merit)
            rules.append(best.draft.rule())
            left ^= best.fit.hits
        return tuple(rules)

    def spares(self) -> list[PolicyRule]:
        """Rules that came close in the policies so far, the shortest first."""
        drafts = sorted(self._close, key=lambda draft: len(draft.literals))
        return list(dict.fromkeys(draft.rule() for draft in drafts))[:_MOST_SPARES]

    def _search(self, action: str, ranked: _Ranking) -> tuple[list[_Candidate], list[_Candidate]]:
        """An action's best rule of each length and its hints; and those that are worth keeping as spares."""
        finalists, close = ranked([self._refiner.root(action)]), list[_Candidate]()
        for level in self._levels(finalists[0], ranked):
            finalists += level[:1]
            # A rule that says what is there carries over to larger tasks best.
            plain = [c for c in level if all(isinstance(part, Atom) for part in c.draft.literals)]
            close += plain[:3] + level[:1]
        hinted = ranked(hint for hint in self._hints if hint.action.predicate == action)
        return finalists + hinted, close + [candidate for candidate in hinted[:2] if candidate.fit.hits]

    def _levels(self, root: _Candidate, ranked: _Ranking) -> Iterator[list[_Candidate]]:
        """The beam search: the rules of one literal, then those of two, and so on."""
        beam = [root.draft] if root.fit.hits else []
        for _ in range(_DEPTH):
            if time.monotonic() >= self._deadline:
                return  # the rules that need no search still complete the policy
            longer = (child for draft in beam for child in self._refiner.children(draft))
            level = [candidate for candidate in ranked(longer) if candidate.fit.hits]
            yield level
            beam = _next_beam(level, beam)

    def _ranked(self, drafts: Iterable[Draft], among: int, literal_price: float) -> list[_Candidate]:
        candidates = []
        for draft in drafts:
            fit = self._examples.fit(draft.action.predicate, draft.proposals, among)
            price = literal_price * sum(map(_weight, draft.literals))
            candidates.append(_Candidate(fit.gain - price, fit, draft))
        return sorted(candidates, key=lambda candidate: -candidate.merit)


def _next_beam(level: Sequence[_Candidate], parents: Sequence[Draft]) -> list[Draft]:
    """The best that fit in different ways, and the widest that have just brought in a variable."""
    distinct: dict[Fit, Draft] = {}
    for candidate in level:
        distinct.setdefault(candidate.fit, candidate.draft)
    fewest = min((len(parent.variables) for parent in parents), default=0)
    openers = [c for c in level if len(c.draft.variables) > fewest and _opens(c.draft)]
    openers.sort(key=lambda candidate: -candidate.fit.hits.bit_count())
    chosen = [*islice(distinct.values(), _BEAM), *(candidate.draft for candidate in openers[:_OPENERS])]
    return list({frozenset(draft.literals): draft for draft in chosen}.values())


def _opens(draft: Draft) -> bool:
    last = draft.literals[-1]
    return isinstance(last, Atom) and draft.variables[-1].name in last.args


def _weight(literal: Formula) -> float:
    """An open goal is the likeliest reason for an action, and the absence of a thing the least."""
    if isinstance(literal, Not):
        return 1.5 if isinstance(literal.body, Exists) else 1.2
    return 0.8 if isinstance(literal, Atom) and literal.predicate.startswith((OPEN, OPEN_NOT)) else 1.0
