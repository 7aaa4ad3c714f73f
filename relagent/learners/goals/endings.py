"""Why operators end. A trace shows only that they did, and the paper takes every end for a termination.

An end is an interruption here if no rule of termination explains it, or only one after which the goal was
nearly always taken up again. Overriding selection, or else maintenance, is then learned to explain it.
"""

from __future__ import annotations

from collections.abc import Callable

from relagent.learners.goals import costs
from relagent.learners.goals.hierarchy import Concept
from relagent.learners.goals.outline import Edge, Outline
from relagent.learners.goals.pursuits import Pursuit
from relagent.learners.goals.theories import Theory
from relagent.logic.relations import Rows, bits

Learn = Callable[[Edge, Concept, bool], Theory]  # last, whether it may test what was completed

_MOSTLY = 0.9
_LEAST_INTERRUPTIONS = 2


class Endings:
    """The theories for the operators under one goal. With `every_concept`, also those that none needs."""

    def __init__(self, outline: Outline, edges: list[Edge], learn: Learn, every_concept: bool) -> None:
        self.theories: dict[tuple[Edge, Concept], Theory] = {}
        self._next: dict[Pursuit, Pursuit] = {}
        self._last: dict[object, Pursuit] = {}
        for _, pursuit in outline.under[edges[0].parent]:
            self._last[pursuit.parent, pursuit.choice] = pursuit
            if pursuit.parent and pursuit is pursuit.parent.children[0]:
                self._next.update(zip(pursuit.parent.children, pursuit.parent.children[1:], strict=False))
        lasting = [edge for edge in edges if every_concept or _lasts(outline, edge)]
        suspects = {edge: self._terminate(edge, learn) for edge in lasting}
        cut = [pursuit for own in suspects.values() for pursuit in own]
        for edge in edges:
            successors = {self._next[p] for p in cut if _is_of(self._next[p], edge)}
            if every_concept or len(successors) >= _LEAST_INTERRUPTIONS:
                overriding = self._override(edge, learn, None if every_concept else successors)
                for pursuit in cut:
                    if self._next[pursuit] in overriding:
                        pursuit.interrupt()
        outline.annotate()
        for edge in lasting:
            unexplained = self._drop_interruptions(edge, learn)
            if every_concept or len(unexplained) >= _LEAST_INTERRUPTIONS:
                self._maintain(edge, learn, unexplained, every_concept)

    def _terminate(self, edge: Edge, learn: Learn) -> list[Pursuit]:
        """The ends that look like interruptions."""
        theory = self.theories[edge, Concept.TERMINATE] = learn(edge, Concept.TERMINATE, False)
        completed: set[Pursuit] = set()
        for cover in theory.covers:
            ended = _pursuits(theory, cover.positives)
            resumed = sum(self._last[p.parent, p.choice] is not p for p in ended)
            if resumed < _MOSTLY * len(ended):
                completed.update(ended)
        return [
            p for p in _pursuits(theory, theory.examples.positives) if p not in completed and p in self._next
        ]

    def _override(self, edge: Edge, learn: Learn, needed: set[Pursuit] | None) -> set[Pursuit]:
        """The starts that it explains. A rule that would have interrupted the expert is of no use."""
        theory = learn(edge, Concept.OVERRIDE, False)
        sound = [
            number
            for number, cover in enumerate(theory.covers)
            if costs.union(cover.negatives).bit_count() <= (1 - _MOSTLY) * costs.count(cover.positives)
            if needed is None or needed.intersection(_pursuits(theory, cover.positives))
        ]
        theory = self.theories[edge, Concept.OVERRIDE] = theory.keeping(sound)
        return set(_pursuits(theory, theory.covered.positives))

    def _drop_interruptions(self, edge: Edge, learn: Learn) -> list[Pursuit]:
        """The ends that nothing explains. Only now is it known which subgoals were completed."""
        theory = self.theories[edge, Concept.TERMINATE]
        if any(pursuit.interrupted for pursuit in _pursuits(theory, theory.examples.positives)):
            theory = learn(edge, Concept.TERMINATE, False)
        if theory.left.positives or theory.covered.negatives or len(theory.clauses) > 1:
            theory = min(theory, learn(edge, Concept.TERMINATE, True), key=Theory.cost)
        self.theories[edge, Concept.TERMINATE] = theory
        return [pursuit for pursuit in _pursuits(theory, theory.left.positives) if pursuit in self._next]

    def _maintain(self, edge: Edge, learn: Learn, unexplained: list[Pursuit], anyway: bool) -> None:
        theory = learn(edge, Concept.MAINTAIN, False)
        stopped = set(_pursuits(theory, theory.left.negatives)).intersection(unexplained)
        if not theory.left.positives and (anyway or len(stopped) >= _MOSTLY * len(unexplained)):
            self.theories[edge, Concept.MAINTAIN] = theory
            for pursuit in stopped:
                pursuit.interrupt()


def _lasts(outline: Outline, edge: Edge) -> bool:
    """An action that the expert never holds for two steps needs no rule to end it."""
    return not edge.operator.is_action or (
        not outline.library.domain.models_actions
        and any(p.end > p.start + 1 for _, p in outline.pursuits(edge))
    )


def _is_of(pursuit: Pursuit, edge: Edge) -> bool:
    return pursuit.choice is not None and pursuit.choice.operator == edge.operator


def _pursuits(theory: Theory, rows: Rows) -> list[Pursuit]:
    cases = (theory.examples.cases[bit] for bit in bits(costs.union(rows)))
    return [case.pursuit for case in cases if case.pursuit]
