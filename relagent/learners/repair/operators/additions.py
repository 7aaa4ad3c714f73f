"""Revision operators that add one literal: a condition specialises a rule, and a case generalises it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from operator import itemgetter

import numpy as np

from relagent.learners.repair.cost.prior import UNUSED_VARIABLE, lonely_variables
from relagent.learners.repair.edits import Junction
from relagent.learners.repair.operators.holes import Hole, Neighbourhood
from relagent.learners.repair.operators.points import RevisionPoint
from relagent.logic.formulas import FALSE, TRUE, And, Formula, conjuncts

_SEMIFINALISTS = 24  # that a hole's rough costs pick, and whose real cost is then worked out
_FINALISTS = 6
_HUNCHES = 3
_RACED = 30
_MISJUDGED = 2.0  # by how much a hole may overrate a literal


def can_help(around: Neighbourhood, point: RevisionPoint, junction: Junction) -> bool:
    """Whether the strongest part that could be joined here would mend any violation: the blame."""
    return around.can_mend(point.joining(FALSE if junction is And else TRUE, junction))


def new_literals(
    around: Neighbourhood, joinings: Sequence[tuple[RevisionPoint, Junction]], traits: bool
) -> Iterator[tuple[RevisionPoint, Junction, Formula]]:
    """The most promising literals of all the points."""
    estimates, hunches = [], []
    for point, junction in joinings:
        blamed = can_help(around, point, junction)
        if not (blamed or (junction is And and _leaves_a_variable_unused(point))):
            continue
        hole = Hole(around, partial(point.joining, junction=junction), point.place.scope, traits)
        if blamed:
            estimates += [(score, point, junction, hole, literal) for literal, score in _best_literals(hole)]
        hunches += [
            (float(hole.costs[literal]), point, junction, hole, literal) for literal in _hunches(hole)
        ]
    chosen = [entry for found in (estimates, hunches) for entry in sorted(found, key=itemgetter(0))[:_RACED]]
    return ((point, junction, hole.formula(literal)) for _, point, junction, hole, literal in chosen)


def harmless_literals(around: Neighbourhood, point: RevisionPoint, count: int) -> list[Formula]:
    """The cheapest conditions that could be added at a point without a new violation in the first batches."""
    hole = Hole(around, partial(point.joining, junction=And), point.place.scope, traits=False)
    if not len(hole.literals) or (effects := hole.total(around.order[:3], hole.literals)) is None:
        return []
    harmless = hole.literals[effects.broken == 0]
    found = [
        hole.formula(int(n))
        for n in harmless[np.argsort(hole.costs[harmless], kind="stable")][:_SEMIFINALISTS]
    ]
    new = (literal for literal in found if literal not in conjuncts(point.formula))
    return sorted(new, key=lambda literal: around.scorer.cost(hole.fill(literal)))[:count]


def _best_literals(hole: Hole) -> list[tuple[int, float]]:
    """Tries all literals on the first batches, and fewer on each further one. Gives each with its score."""
    scorer, parent, order = hole.around.scorer, hole.around.parent, hole.around.order
    literals, whole = hole.literals, scorer.loss(parent)
    literals = literals[parent.cost + hole.costs[literals] <= scorer.ceiling + _MISJUDGED]
    wrong = sum(bool(parent.outcomes[batch].loss) for batch in order)
    mended, broken, scores = np.zeros((3, len(literals)))
    before = 0.0
    for number, batch in enumerate(order, 1):
        if not len(literals) or (effects := hole.effects(batch, literals)) is None:
            break
        before += parent.outcomes[batch].loss
        mended, broken = mended + effects.mended, broken + effects.broken
        losses = np.maximum(before - mended + broken, 0) * whole / (before or 1)
        scores = hole.costs[literals] + scorer.many_bits(losses)
        if number >= min(wrong, 2):
            ranked = np.argsort(scores, kind="stable")
            kept = ranked[mended[ranked] > 0][: max(_SEMIFINALISTS, len(literals) // 5)]
            literals, mended, broken, scores = literals[kept], mended[kept], broken[kept], scores[kept]
            if len(literals) <= _SEMIFINALISTS and number >= 3:
                break
    found = []
    for n in np.flatnonzero(mended > 0)[:_SEMIFINALISTS]:
        cost = scorer.cost(hole.fill(hole.formula(literal := int(literals[n]))))
        found.append((literal, float(scores[n] - hole.costs[literal]) + cost))
    return sorted(found, key=itemgetter(1))[:_FINALISTS]


def _leaves_a_variable_unused(point: RevisionPoint) -> bool:
    """A condition is then probably missing, even if another fault hides what that does."""
    lonely = () if point.within else lonely_variables(point.rule, point.place.path, counting=point.formula)
    return UNUSED_VARIABLE in dict(lonely).values()


def _hunches(hole: Hole) -> list[int]:
    """The cheapest literals whatever they mend, and the cheapest recursive ones, which a hole misjudges."""
    cheapest = hole.literals[np.argsort(hole.costs[hole.literals], kind="stable")]
    recursive = cheapest[np.isin(hole.menu.predicates[cheapest // 2], hole.circular)]
    bargains = cheapest[hole.costs[cheapest] < 2]
    return [int(literal) for literal in (*bargains[:_HUNCHES], *recursive[: 2 * _HUNCHES])]
