"""Why operators end. A trace shows only that they did, and the paper takes every end for a termination.

An end is an interruption here if no rule of termination explains it, or only one after which the goal was
nearly always taken up again. Overriding selection, or else maintenance, is then learned to explain it.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from relagent.ilp.examples import count, states_of
from relagent.learners.goals.hierarchy import Concept
from relagent.learners.goals.outline import GoalEdge, Outline
from relagent.learners.goals.regions import Region
from relagent.learners.goals.theories import ConceptTheory
from relagent.logic.relations import Rows, bits

# The flag says whether the clauses may test which goals were completed.
Learn = Callable[[GoalEdge, Concept, bool], ConceptTheory]

_MOSTLY = 0.9
_LEAST_INTERRUPTIONS = 2


def learn_endings(
    outline: Outline, edges: list[GoalEdge], learn: Learn, every_concept: bool
) -> dict[tuple[GoalEdge, Concept], ConceptTheory]:
    """The theories for the operators under one goal. With `every_concept`, also those that none needs."""
    endings = _EndingLearner(outline, edges[0].parent, learn, every_concept)
    lasting = [edge for edge in edges if every_concept or _lasts(outline, edge)]
    suspects = [region for edge in lasting for region in endings.terminate(edge)]
    for edge in edges:
        endings.override(edge, suspects)
    outline.annotate()
    for edge in lasting:
        endings.maintain(edge, endings.terminate_again(edge))
    return endings.theories


class _EndingLearner:
    def __init__(self, outline: Outline, parent: str | None, learn: Learn, every_concept: bool) -> None:
        self.theories: dict[tuple[GoalEdge, Concept], ConceptTheory] = {}
        self._outline, self._learn, self._every_concept = outline, learn, every_concept
        self._next: dict[Region, Region] = {}  # the sibling that follows
        self._last: dict[object, Region] = {}  # of one choice under one region
        for _, region in outline.under[parent]:
            self._last[region.parent, region.choice] = region
            if region.parent and region is region.parent.children[0]:
                self._next.update(pairwise(region.parent.children))

    def terminate(self, edge: GoalEdge) -> list[Region]:
        """Learn the termination condition. Gives the regions whose ends look like interruptions."""
        theory = self.theories[edge, Concept.TERMINATE] = self._learn(edge, Concept.TERMINATE, False)
        completed: set[Region] = set()
        for cover in theory.covers.values():
            ended = _regions(theory, cover.positives)
            resumed = sum(self._last[r.parent, r.choice] is not r for r in ended)
            if resumed < _MOSTLY * len(ended):
                completed.update(ended)
        return [
            r for r in _regions(theory, theory.examples.positives) if r not in completed and r in self._next
        ]

    def override(self, edge: GoalEdge, suspects: list[Region]) -> None:
        """Learn overriding selection. A suspect was interrupted if that explains what came after it."""
        successors = {self._next[r] for r in suspects if self._next[r].is_of(edge.operator)}
        if not self._every_concept and len(successors) < _LEAST_INTERRUPTIONS:
            return
        theory = self._learn(edge, Concept.OVERRIDE, False)
        # A rule that would have interrupted the expert is of no use.
        sound = {
            clause: cover
            for clause, cover in theory.covers.items()
            if states_of(cover.negatives).bit_count() <= (1 - _MOSTLY) * count(cover.positives)
            if self._every_concept or successors.intersection(_regions(theory, cover.positives))
        }
        theory = self.theories[edge, Concept.OVERRIDE] = ConceptTheory(theory.examples, sound)
        overriding = set(_regions(theory, theory.covered.positives))
        for region in suspects:
            if self._next[region] in overriding:
                self._outline.interrupt(region)

    def terminate_again(self, edge: GoalEdge) -> list[Region]:
        """Learn termination anew, now that interruptions are known. Gives the ends that it leaves."""
        theory = self.theories[edge, Concept.TERMINATE]
        if any(region.interrupted for region in _regions(theory, theory.examples.positives)):
            theory = self._learn(edge, Concept.TERMINATE, False)
        if theory.left.positives or theory.covered.negatives or len(theory.clauses) > 1:
            theory = min(theory, self._learn(edge, Concept.TERMINATE, True), key=ConceptTheory.cost)
        self.theories[edge, Concept.TERMINATE] = theory
        return [region for region in _regions(theory, theory.left.positives) if region in self._next]

    def maintain(self, edge: GoalEdge, unexplained: list[Region]) -> None:
        """The unexplained ends were interruptions, if a condition of maintenance fails at nearly all."""
        always = self._every_concept
        if not always and len(unexplained) < _LEAST_INTERRUPTIONS:
            return
        theory = self._learn(edge, Concept.MAINTAIN, False)
        stopped = set(_regions(theory, theory.left.negatives)).intersection(unexplained)
        if not theory.left.positives and (always or len(stopped) >= _MOSTLY * len(unexplained)):
            self.theories[edge, Concept.MAINTAIN] = theory
            for region in stopped:
                self._outline.interrupt(region)


def _lasts(outline: Outline, edge: GoalEdge) -> bool:
    """An action that the expert never holds for two steps needs no rule to end it."""
    return not edge.operator.is_action or (
        not outline.trace_set.domain.models_actions
        and any(r.end > r.start + 1 for _, r in outline.regions(edge))
    )


def _regions(theory: ConceptTheory, rows: Rows) -> list[Region]:
    cases = (theory.examples.cases[bit] for bit in bits(states_of(rows)))
    return [case.region for case in cases if case.region]
