"""The inner loop of all three learners (algorithm 2, lines 9 to 16): one rule, from general to specific.

The choice of a step follows FOIL 6 (Quinlan and Cameron-Jones), on which the paper's program was built: a
candidate with nearly the most possible gain; else all determinate literals; else the best gain; else a
literal that brings new variables. There is no backtracking. Since labels can be wrong, growth also stops when
the rule takes more bits to state than the examples it covers, or covers few.

The result is the best rule on the way that is 80% accurate, as FOIL demands. If there is none, FOIL gives up
and the paper's FODRL keeps an impure rule (its table 3). Here all learners keep an impure one if it is right
more often than wrong, or gains more bits than it takes: on GTE's labels even a true rule can be mostly wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import lgamma, log, log2

from relagent.budget import Budget
from relagent.ilp.clause import Conjunction
from relagent.learners.derived.activation_sets import ActivationSets
from relagent.learners.derived.bindings import PartialRule
from relagent.learners.derived.conjunctions import renamed
from relagent.learners.derived.literals import BestSteps, FoilLanguage, search_literals
from relagent.logic.evaluator import TooManyRowsError
from relagent.logic.formulas import EQUALS, Atom, Or, Rule, Variable

_MOST_STEPS = 10
_MOST_OPENINGS = 2  # steps without gain in a row
_MOST_DETERMINATE = 4  # variables that determinate literals may bring into one rule
_NEARLY_ALL = 0.8  # of the most possible gain
_ACCURATE = 0.8  # the share of positives among the examples covered
_LEAST_SHARE = 0.1  # of the positives left; an accurate rule that covers fewer is taken for chance
_FREE_BITS = 24.0  # so that a handful of examples can still pay for a few literals


def learn_rule(
    start: PartialRule, weight: float, language: FoilLanguage, sets: ActivationSets | None, budget: Budget
) -> Rule | None:
    """Specialise `start` step by step, and choose among the rules on the way.

    An accurate rule is preferred. Among impure ones, a positive example counts `weight` times.
    """
    way = [(start, 0.0), *_climb(start, language, sets, budget)]
    if accurate := [draft for draft, _ in way if _is_accurate(draft, start)]:
        best = max(accurate, key=lambda draft: draft.covered.positive - draft.covered.negative)
        return _simplified(start, best, (1 - _ACCURATE) / _ACCURATE, budget)
    if useful := [draft for draft, bits in way if _is_useful(draft, bits, start)]:
        best = max(useful, key=lambda draft: weight * draft.covered.positive - draft.covered.negative)
        return _simplified(start, best, weight, budget)
    return None


def _climb(
    draft: PartialRule, language: FoilLanguage, sets: ActivationSets | None, budget: Budget
) -> Iterator[tuple[PartialRule, float]]:
    """Ever more specific rules, each with the bits to state it, until one covers no negative example."""
    examples, least = draft.covered.total, _LEAST_SHARE * draft.positive.count
    bits, openings, room = 0.0, 0, _MOST_DETERMINATE
    for _ in range(_MOST_STEPS):
        if not draft.negative.count or draft.covered.positive < least:
            return
        # Lines 10 to 14: the candidates are activation sets and single literals.
        found = BestSteps()
        if sets:
            sets.search(draft, found)
        search_literals(draft, language, found, budget)

        if not (found.best and found.best.gain >= _NEARLY_ALL * draft.most_gain(draft.positive.count)):
            wider = _with_determinate(draft, found.determinate, language, room)
            if wider is not draft:
                room -= len(wider.variables) - len(draft.variables)
                draft = wider
                yield draft, bits
                continue
        openings = 0 if found.best else openings + 1
        chosen = found.best or found.opening
        if chosen is None or openings > _MOST_OPENINGS:
            return

        # Lines 15 and 16: the step joins the body, and only the bindings that satisfy it stay.
        bits += log2(language.literal_count(draft))
        try:
            draft = draft.after(chosen.step)
        except TooManyRowsError:
            return
        if bits > max(_FREE_BITS, _bits_to_name(draft.covered.positive, examples)):
            return
        yield draft, bits


def _is_accurate(draft: PartialRule, start: PartialRule) -> bool:
    least = max(1.0, _LEAST_SHARE * start.positive.count, _ACCURATE * draft.covered.total)
    return draft.covered.positive >= least


def _is_useful(draft: PartialRule, bits: float, start: PartialRule) -> bool:
    positive, negative = draft.covered
    return positive > negative or start.gain(positive, positive, negative) > bits


def _bits_to_name(some: int, among: int) -> float:
    return log2(among) + (lgamma(among + 1) - lgamma(some + 1) - lgamma(among - some + 1)) / log(2)


def _with_determinate(
    draft: PartialRule, steps: list[Conjunction], language: FoilLanguage, room: int
) -> PartialRule:
    """Add the determinate literals that bring a value which the rule has no term for yet."""
    for step in steps:
        if len(step.variables) > room:
            continue
        with suppress(TooManyRowsError):
            wider = draft.after(renamed(step, {}, draft.names))
            if any(
                _is_new_value(wider, new, language.terms(draft, new.types))
                for new in wider.steps[-1].variables
            ):
                draft, room = wider, room - len(step.variables)
    return draft


def _is_new_value(draft: PartialRule, variable: Variable, terms: list[str]) -> bool:
    """Whether the variable differs from all the terms in some positive binding."""
    known = Or(tuple(Atom(EQUALS, (variable.name, term)) for term in terms))
    return draft.positive.satisfying(Conjunction((), (known,))).count < draft.positive.count


def _simplified(start: PartialRule, draft: PartialRule, weight: float, budget: Budget) -> Rule:
    """Drop each step, the last first, without which the rule is no worse."""
    body, (positive, negative) = draft.body, draft.covered
    for step in reversed(draft.steps):
        budget.spend()
        rest = body.without(step.literals)
        with suppress(TooManyRowsError):
            won = start.positive.satisfying(rest).count - positive
            lost = start.negative.satisfying(rest).count - negative
            if weight * won >= lost:
                body, positive, negative = rest, positive + won, negative + lost
    return Rule(start.head, start.parameters, renamed(body, {}, start.head.args).formula)
