"""The revision operators in families, from the cheapest to the dearest. Each gives a candidate children."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from relagent.ilp.terms import general_head
from relagent.learners.repair.cost.symmetry import skeleton
from relagent.learners.repair.edits import Edit, Edits, Junction
from relagent.learners.repair.operators import rewriting
from relagent.learners.repair.operators.action_edits import ActionEdits, is_slip, reworded
from relagent.learners.repair.operators.additions import can_help, new_literals
from relagent.learners.repair.operators.diagnosis import Diagnosis
from relagent.learners.repair.operators.holes import Neighbourhood
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.operators.new_rules import RuleWriter
from relagent.learners.repair.operators.points import RevisionPoint, joints, revision_points
from relagent.learners.repair.operators.recursion import path_helpers
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.racing import race
from relagent.learners.repair.theory import EFFECT, PRECONDITION, action_of
from relagent.logic.formulas import FALSE, TRUE, And, Atom, Or, Variable, conjuncts, is_literal, predicates_in

_CHILDREN = 8
_RESHAPED_CHILDREN = 12
_EFFECTS_A_WIDTH = 6
_DEPTH = 3  # literals that a new body may have beyond its start; one more if the search is thorough


class RevisionOperators(Neighbourhood):
    """Each family gives the best few children that it can find. Those that edit leave `resting` alone."""

    def __init__(
        self,
        scorer: Scorer,
        language: LanguageBias,
        parent: Candidate,
        targets: Sequence[str],
        resting: Collection[str] = (),
    ) -> None:
        super().__init__(scorer, language, parent)
        rules = parent.rules
        invented = [r.head.predicate for r in rules if r.head.predicate not in language.domain.predicates]
        self._heads = list(dict.fromkeys([*targets, *invented]))  # the parts of actions are among the latter
        self._written = scorer.root.program.rules_of.keys()
        self._points = revision_points(scorer.theory, parent.edits, set(self._heads).difference(resting))
        # A diagnosis looks after the literals that stand directly in a precondition.
        self._points = [p for p in self._points if not _is_plain_precondition(p)]
        self._images = partial(rewriting.mirror_images, language, self.signatures)

    def _race(self, proposals: Iterable[Edits], keep: int = _CHILDREN) -> list[Candidate]:
        return race(self.scorer, self.parent, proposals, keep)

    def diagnose(self, tolerate: int) -> list[Candidate]:
        """Add, drop or reword any number of literals in preconditions and effects."""
        return Diagnosis(self.scorer, self.parent, self._action_edits(), tolerate).children()

    def edit_effects(self, width: int) -> list[Candidate]:
        """The cheapest edits of an effect whose fact a rule or a nested condition tests.

        A diagnosis does not see through those.
        """
        options, parent, theory = self._action_edits(), self.parent, self.scorer.theory
        conditions = [
            part
            for rule in parent.rules
            for part in conjuncts(rule.body)
            if not (is_literal(part) and rule.head.predicate.startswith(PRECONDITION))
        ]
        goals = [
            part
            for batch in self.order
            for part in conjuncts(batch.task.problem.goal)
            if not is_literal(part)
        ]
        tested, proposals = predicates_in(And((*conditions, *goals))), list[Edits]()
        for part in (name for name in theory.parts if tested and name.startswith(EFFECT)):
            old = [each for each in options.present[part] if predicates_in(each) <= tested]
            new = [each for each in options.new_literals(part) if predicates_in(each) <= tested]
            proposals += [(options.adding(part, literal),) for literal in new]
            for literal in old:
                proposals += [drop := options.dropping(part, literal)]
                proposals += [reworded(drop, other) for other in new if is_slip(literal, other)]
        proposals = sorted(((*parent.edits, *edits) for edits in proposals if edits), key=self.scorer.cost)
        return self._race(proposals[: _EFFECTS_A_WIDTH * width])

    def _action_edits(self) -> ActionEdits:
        return ActionEdits(self.scorer.theory, self.language, self.parent.edits, self.parent.rules)

    def reshape(self, lent: Sequence[Edit]) -> list[Candidate]:
        """Drop, negate or mirror a part; take back an earlier edit; or make one that helped elsewhere."""
        edits, found = self.parent.edits, self._points
        proposals = [tuple(other for other in edits if other is not edit) for edit in edits]
        proposals += [(*edits, edit) for edit in lent if not any(map(edit.clashes, edits))]
        proposals += [*rewriting.drops(found), *rewriting.negations(found)]
        return self._race([*proposals, *rewriting.mirrorings(found, self._images)], _RESHAPED_CHILDREN)

    def reword(self) -> list[Candidate]:
        return self._race(
            edits
            for point in self._points
            if is_literal(point.formula) and any(self.can_mend(point.replacing(f)) for f in (FALSE, TRUE))
            for edits in rewriting.rewordings(point, self.language, self.signatures)
        )

    def extend(self, thorough: bool) -> list[Candidate]:
        """Add one literal. If `thorough`, also where that opens an `or`, and with a narrowed new variable."""
        junctions: list[Junction] = [And, Or]
        joinings = [(point, j) for j in junctions for point in joints(self._points, j, thorough)]
        proposals = []
        for point, junction, literal in new_literals(self, joinings, thorough):
            proposals.append(point.joining(literal, junction))
            if junction is And:
                proposals += rewriting.with_mirror_image(point, literal, self._points, self._images)
        return self._race(proposals)

    def flip(self) -> list[Candidate]:
        return self._race(rewriting.flips(self._points))

    def loosen(self) -> list[Candidate]:
        suspects = [s for s in self._points if isinstance(s.place.parent, And if s.place.positive else Or)]
        return self._race(rewriting.double_drops(suspects))

    def define(self, name: str, width: int, thorough: bool) -> list[Candidate]:
        """Write a rule, or an exception to one, for a predicate that the user left without any."""
        found = self._write([name], width, thorough, exceptions=True)
        if helpers := path_helpers(self.language, self.parent.rules):
            inventor = RuleWriter(
                Neighbourhood(self.scorer, self.language, self.parent, helpers), width, _DEPTH
            )
            found += inventor.rules_with_helpers(*self._head(name))
        return found

    def compose(self, width: int, thorough: bool) -> list[Candidate]:
        """Write a further rule, case or exception for a predicate that the user did define."""
        return self._write([name for name in self._heads if name in self._written], width, thorough, thorough)

    def _write(self, names: Sequence[str], width: int, thorough: bool, exceptions: bool) -> list[Candidate]:
        writer = RuleWriter(self, width, _DEPTH + thorough)
        found = [
            child for name in names if not action_of(name) for child in writer.rules_for(*self._head(name))
        ]
        own = [
            point
            for point in revision_points(self.scorer.theory, self.parent.edits, names)
            if point.place.positive
        ]
        for point in joints(own, Or, everywhere=False):
            cases = point.formula.parts if isinstance(point.formula, Or) and point.place.path else ()
            paired = len(cases) == 2 and skeleton(cases[0]) == skeleton(cases[1])
            if cases and (thorough or not paired) and can_help(self, point, Or):
                found += writer.case_at(point)
        for point in joints(own if exceptions else [], And, everywhere=False):
            if can_help(self, point, And):
                found += writer.exception_at(point)
        return found

    def _head(self, name: str) -> tuple[Atom, tuple[Variable, ...]]:
        """The head of the predicate's first general rule, else of its declaration."""
        for rule in self.parent.rules:
            if rule.head.predicate == name and len(rule.variables) == len(rule.head.args):
                return rule.head, rule.variables
        return general_head(self.language.domain, name)


def _is_plain_precondition(point: RevisionPoint) -> bool:
    is_direct = len(point.place.path) == (0 if point.within else 1)
    return is_direct and is_literal(point.formula) and point.rule.head.predicate.startswith(PRECONDITION)
