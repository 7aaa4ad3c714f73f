"""Why operators end. A trace shows only that they did, and the paper takes every end for a termination.

An end is an interruption here if no rule of termination explains it, or only one after which the goal was
nearly always taken up again. Overriding selection, or else maintenance, is then learned to explain it.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from relagent.learners.goals import costs
from relagent.learners.goals.hierarchy import Concept
from relagent.learners.goals.outline import Edge, Outline
from relagent.learners.goals.pursuits import Pursuit
from relagent.learners.goals.theories import Theory
from relagent.logic.relations import Rows, bits

Learn = Callable[[Edge, Concept, bool], Theory]  # last, whether it may test what was completed

_MOSTLY = 0.9
_LEAST_INTERRUPTIONS = 2


def learn_endings(
    outline: Outline, edges: list[Edge], learn: Learn, every_concept: bool
) -> dict[tuple[Edge, Concept], Theory]:
    """The theories for the operators under one goal. With `every_concept`, also those that none needs."""
    endings = _Endings(outline, edges[0].parent, learn, every_concept)
    lasting = [edge for edge in edges if every_concept or _lasts(outline, edge)]
    suspects = [pursuit for edge in lasting for pursuit in endings.terminate(edge)]
    for edge in edges:
        endings.override(edge, suspects)
    outline.annotate()
    for edge in lasting:
        endings.maintain(edge, endings.terminate_again(edge))
    return endings.theories


class _Endings:
    def __init__(self, outline: Outline, parent: str | None, learn: Learn, every_concept: bool) -> None:
        self.theories: dict[tuple[Edge, Concept], Theory] = {}
        self._outline, self._learn, self._every_concept = outline, learn, every_concept
        self._next: dict[Pursuit, Pursuit] = {}  # the sibling that follows
        self._last: dict[object, Pursuit] = {}  # of one choice under one pursuit
        for _, pursuit in outline.under[parent]:
            self._last[pursuit.parent, pursuit.choice] = pursuit
            if pursuit.parent and pursuit is pursuit.parent.children[0]:
                self._next.update(pairwise(pursuit.parent.children))

    def terminate(self, edge: Edge) -> list[Pursuit]:
        """The ends that look like interruptions."""
        theory = self.theories[edge, Concept.TERMINATE] = self._learn(edge, Concept.TERMINATE, False)
        completed: set[Pursuit] = set()
        for cover in theory.covers:
            ended = _pursuits(theory, cover.positives)
            resumed = sum(self._last[p.parent, p.choice] is not p for p in ended)
            if resumed < _MOSTLY * len(ended):
                completed.update(ended)
        return [
            p for p in _pursuits(theory, theory.examples.positives) if p not in completed and p in self._next
        ]

    def override(self, edge: Edge, suspects: list[Pursuit]) -> None:
        """The suspects that this operator followed were interrupted, if a rule explains its start."""
        successors = {self._next[p] for p in suspects if self._next[p].is_of(edge.operator)}
        if not self._every_concept and len(successors) < _LEAST_INTERRUPTIONS:
            return
        theory = self._learn(edge, Concept.OVERRIDE, False)
        # A rule that would have interrupted the expert is of no use.
        sound = [
            number
            for number, cover in enumerate(theory.covers)
            if costs.union(cover.negatives).bit_count() <= (1 - _MOSTLY) * costs.count(cover.positives)
            if self._every_concept or successors.intersection(_pursuits(theory, cover.positives))
        ]
        theory = self.theories[edge, Concept.OVERRIDE] = theory.keeping(sound)
        overriding = set(_pursuits(theory, theory.covered.positives))
        for pursuit in suspects:
            if self._next[pursuit] in overriding:
                self._outline.interrupt(pursuit)

    def terminate_again(self, edge: Edge) -> list[Pursuit]:
        """Without the interruptions, and knowing which subgoals were completed. Gives the ends left over."""
        theory = self.theories[edge, Concept.TERMINATE]
        if any(pursuit.interrupted for pursuit in _pursuits(theory, theory.examples.positives)):
            theory = self._learn(edge, Concept.TERMINATE, False)
        if theory.left.positives or theory.covered.negatives or len(theory.clauses) > 1:
            theory = min(theory, self._learn(edge, Concept.TERMINATE, True), key=Theory.cost)
        self.theories[edge, Concept.TERMINATE] = theory
        return [pursuit for pursuit in _pursuits(theory, theory.left.positives) if pursuit in self._next]

    def maintain(self, edge: Edge, unexplained: list[Pursuit]) -> None:
        """The unexplained ends were interruptions, if a condition of maintenance fails at nearly all."""
        anyway = self._every_concept
        if not anyway and len(unexplained) < _LEAST_INTERRUPTIONS:
            return
        theory = self._learn(edge, Concept.MAINTAIN, False)
        stopped = set(_pursuits(theory, theory.left.negatives)).intersection(unexplained)
        if not theory.left.positives and (anyway or len(stopped) >= _MOSTLY * len(unexplained)):
            self.theories[edge, Concept.MAINTAIN] = theory
            for pursuit in stopped:
                self._outline.interrupt(pursuit)


def _lasts(outline: Outline, edge: Edge) -> bool:
    """An action that the expert never holds for two steps needs no rule to end it."""
    return not edge.operator.is_action or (
        not outline.library.domain.models_actions
        and any(p.end > p.start + 1 for _, p in outline.pursuits(edge))
    )


def _pursuits(theory: Theory, rows: Rows) -> list[Pursuit]:
    cases = (theory.examples.cases[bit] for bit in bits(costs.union(rows)))
    return [case.pursuit for case in cases if case.pursuit]
