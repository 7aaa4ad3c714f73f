"""Edits that add one literal: as one more condition, or as one more way for something to hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter

import numpy as np

from relagent.learners.repair.cost.prior import UNUSED_VARIABLE, lonely_variables
from relagent.learners.repair.edits import Junction, Rules
from relagent.learners.repair.operators.holes import Hole, Workshop
from relagent.learners.repair.operators.points import Site
from relagent.logic.formulas import FALSE, TRUE, And

_FINALISTS = 6
_HUNCHES = 3
_RACED = 30
_MISJUDGED = 2.0  # by how much a hole may overprice a literal


def can_help(shop: Workshop, site: Site, junction: Junction) -> bool:
    """Whether the strongest part that could be joined here would mend any violation: the blame."""
    return shop.trials.can_mend(site.joining(FALSE if junction is And else TRUE, junction), shop.parent)


def new_literals(
    shop: Workshop, joinings: Sequence[tuple[Site, Junction]], traits: bool
) -> Iterator[tuple[Site, Rules]]:
    """The most promising literals of all the sites."""
    estimates, hunches = [], []
    for site, junction in joinings:
        blamed = can_help(shop, site, junction)
        if not (blamed or (junction is And and _leaves_a_variable_unused(site))):
            continue
        hole = Hole(shop, partial(site.joining, junction=junction), site.place.scope, traits)
        if blamed:
            estimates += [(score, site, hole, literal) for literal, score in _best_literals(hole)]
        hunches += [(float(hole.prices[literal]), site, hole, literal) for literal in _hunches(hole)]
    chosen = [entry for found in (estimates, hunches) for entry in sorted(found, key=itemgetter(0))[:_RACED]]
    return ((site, hole.fill(hole.formula(literal))) for _, site, hole, literal in chosen)


def _best_literals(hole: Hole) -> list[tuple[int, float]]:
    """Tries all literals on the first cases, and fewer on each further one. Gives each with its score."""
    trials, parent, order = hole.shop.trials, hole.shop.parent, hole.shop.order
    literals, whole = hole.literals, trials.loss(parent)
    literals = literals[parent.price + hole.prices[literals] <= trials.ceiling + _MISJUDGED]
    wrong = sum(bool(parent.outcomes[case].loss) for case in order)
    mended, broken, scores = np.zeros((3, len(literals)))
    before = 0.0
    for number, case in enumerate(order, 1):
        if not len(literals) or (effects := hole.effects(case, literals)) is None:
            break
        before += parent.outcomes[case].loss
        mended, broken = mended + effects.mended, broken + effects.broken
        losses = np.maximum(before - mended + broken, 0) * whole / (before or 1)
        scores = hole.prices[literals] + trials.many_bits(losses)
        if number >= min(wrong, 2):
            ranked = np.argsort(scores, kind="stable")
            kept = ranked[mended[ranked] > 0][: max(_FINALISTS, len(literals) // 5)]
            literals, mended, broken, scores = literals[kept], mended[kept], broken[kept], scores[kept]
            if len(literals) <= _FINALISTS and number >= 3:
                break
    return [(int(literals[n]), float(scores[n])) for n in np.flatnonzero(mended > 0)[:_FINALISTS]]


def _leaves_a_variable_unused(site: Site) -> bool:
    """A condition is then probably missing, even if another fault hides what that does."""
    rule = site.rules[site.number]
    return UNUSED_VARIABLE in dict(lonely_variables(rule, site.place.path, counting=site.formula)).values()


def _hunches(hole: Hole) -> list[int]:
    """The cheapest literals whatever they mend, and the cheapest recursive ones, which a hole misjudges."""
    cheapest = hole.literals[np.argsort(hole.prices[hole.literals], kind="stable")]
    recursive = cheapest[np.isin(hole.menu.predicates[cheapest // 2], hole.circular)]
    bargains = cheapest[hole.prices[cheapest] < 2]
    return [int(literal) for literal in (*bargains[:_HUNCHES], *recursive[: 2 * _HUNCHES])]
