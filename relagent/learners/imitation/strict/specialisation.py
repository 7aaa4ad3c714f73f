"""The downward operator of Bombini et al. (2009): positive literals, else a negated one.

The literals come from what the clause's positive examples have in common. Unlike in the paper, a clause may
shed literals that the new ones make needless, and is split in a few before an exception is made.
"""

from __future__ import annotations

from relagent.learners.imitation.strict.clauses import Clause, Head, Literal
from relagent.learners.imitation.strict.generalisation import (
    generalisation_of,
    generalised,
    goals_in,
    is_simpler,
    own_positives,
    reduced,
    without_redundant,
)
from relagent.learners.imitation.strict.history import CoverageChecker
from relagent.learners.imitation.strict.situations import ActionExample
from relagent.logic.relations import Rows

_MOST_REPAIRS = 8  # generalisations spent on the positive examples of a clause that is split


def specialised(
    clauses: list[Clause], example: ActionExample, negatives: Rows, checker: CoverageChecker
) -> list[Clause] | None:
    """Clauses with the same positives that leave out this negative, or None if it needs an exception."""
    head, wrong = example.head, {example.row: example.situation.bit}
    while culprit := next((c for c in clauses if c.head == head and checker.covered(c, wrong)), None):
        revised = _narrowed(culprit, clauses, negatives, checker)
        if revised is None:
            return None
        clauses = revised
    return without_redundant(clauses, head, checker)


def _narrowed(
    clause: Clause, clauses: list[Clause], negatives: Rows, checker: CoverageChecker
) -> list[Clause] | None:
    positives = own_positives(clause, clauses, checker)
    others = [other for other in clauses if other is not clause]
    if not positives:
        return others
    first = next(checker.history.examples(clause.head, positives))
    common = generalisation_of(checker.describe(first), positives, checker)
    if checker.covered(common, negatives):
        return _split(clause, others, positives, negatives, checker)
    narrower = reduced(common, negatives, checker)
    if len(narrower.others) > len(clause.others):
        # A new variable may only be a way to go on covering two cases with one clause.
        split = _split(clause, others, positives, negatives, checker)
        if split is not None and not is_simpler(narrower, [c for c in split if c not in others] or [clause]):
            return split
    return [narrower if other is clause else other for other in clauses]


def _split(
    clause: Clause, clauses: list[Clause], positives: Rows, negatives: Rows, checker: CoverageChecker
) -> list[Clause] | None:
    """The other clauses, generalised until they cover the positives of the one that had to go."""
    repairs = 0
    while left := checker.uncovered(clauses, clause.head, positives):
        example = next(checker.history.examples(clause.head, left))
        revised = generalised(clauses, example, negatives, checker) if repairs < _MOST_REPAIRS else None
        if revised is None:
            return None
        clauses, repairs = revised, repairs + 1
    return clauses


def kept_apart(clauses: list[Clause], checker: CoverageChecker) -> list[Clause]:
    """A teacher does one thing at a time: where one fact alone calls for an action, longer clauses deny it.

    This spares an error for each pair of such clauses. No positive example is given up for it.
    """
    conditions = {clause: [own for own in clause.body if own not in goals_in(clause)] for clause in clauses}
    triggers = [
        (clause.head, own[0])
        for clause, own in conditions.items()
        if len(own) == 1 and own[0].positive and not own[0].variables()
    ]
    return [
        _denying(clause, triggers, checker) if len(own) > 1 else clause for clause, own in conditions.items()
    ]


def _denying(clause: Clause, triggers: list[tuple[Head, Literal]], checker: CoverageChecker) -> Clause:
    for head, trigger in triggers:
        denial = trigger._replace(positive=False)
        if head != clause.head and denial not in clause.body:
            narrower = clause.keeping((*clause.body, denial))
            if checker.positives(narrower) == checker.positives(clause):
                clause = narrower
    return clause
