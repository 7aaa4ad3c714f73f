"""The families of edits that lead from a candidate to its children, from the cheapest to the dearest."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from relagent.ilp.terms import general_head
from relagent.learners.repair.cost.symmetry import skeleton
from relagent.learners.repair.edits import Edit, Junction, Rules, applied
from relagent.learners.repair.operators import rewriting
from relagent.learners.repair.operators.additions import can_help, new_literals
from relagent.learners.repair.operators.holes import Neighbourhood
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.operators.new_rules import RuleWriter
from relagent.learners.repair.operators.points import joints, points
from relagent.learners.repair.operators.recursion import path_helpers
from relagent.learners.repair.search.candidates import Candidate, Tester
from relagent.learners.repair.search.racing import race
from relagent.logic.formulas import FALSE, TRUE, And, Atom, Or, Variable, is_literal

_CHILDREN = 8
_RESHAPED_CHILDREN = 12
_DEPTH = 3  # literals that a new body may have beyond its start; one more if the search is thorough


class Operators(Neighbourhood):
    """Each family gives the best few children that it can find. Those that edit leave `resting` alone."""

    def __init__(
        self,
        tester: Tester,
        language: LanguageBias,
        parent: Candidate,
        targets: Sequence[str],
        resting: Collection[str] = (),
    ) -> None:
        super().__init__(tester, language, parent)
        rules = parent.rules
        invented = [r.head.predicate for r in rules if r.head.predicate not in language.domain.predicates]
        self._heads = list(dict.fromkeys([*targets, *invented]))
        self._written = tester.root.program.rules_of.keys()
        self._points = points(rules, [name for name in self._heads if name not in resting])

    def _race(self, proposals: Iterable[Rules], keep: int = _CHILDREN) -> list[Candidate]:
        return race(self.tester, self.parent, proposals, keep)

    def _can_mend(self, rules: Rules) -> bool:
        return self.tester.can_mend(rules, self.parent)

    def reshape(self, lent: Sequence[Edit]) -> list[Candidate]:
        """Drop, negate or mirror a part; take back an earlier change; or make one that helped elsewhere."""
        edits, original, found = self.parent.edits, self.tester.root.rules, self._points
        proposals = [applied(original, [c for c in edits if c is not edit]) for edit in edits]
        proposals += [
            applied(original, [*edits, edit]) for edit in lent if _independent(edit, edits)
        ]
        proposals += [*rewriting.drops(found), *rewriting.negations(found), *rewriting.mirrorings(found, self.language)]
        return self._race(proposals, _RESHAPED_CHILDREN)

    def reword(self) -> list[Candidate]:
        suspects = [
            point
            for point in self._points
            if is_literal(point.formula) and any(self._can_mend(point.holding(f)) for f in (FALSE, TRUE))
        ]
        return self._race([rules for point in suspects for rules in rewriting.rewordings(point, self.language)])

    def extend(self, thorough: bool) -> list[Candidate]:
        """Add one literal. If `thorough`, also where that opens an `or`, and with a narrowed new variable."""
        junctions: list[Junction] = [And, Or]
        joinings = [(point, j) for j in junctions for point in joints(self._points, j, thorough)]
        proposals = []
        for point, rules in new_literals(self, joinings, thorough):
            proposals += [rules, *rewriting.with_mirror_image(point, rules, self.language)]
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
            inventor = RuleWriter(Neighbourhood(self.tester, self.language, self.parent, helpers), width, _DEPTH)
            found += inventor.rules_with_helpers(*self._head(name))
        return found

    def compose(self, width: int, thorough: bool) -> list[Candidate]:
        """Write a further rule, case or exception for a predicate that the user did define."""
        return self._write([name for name in self._heads if name in self._written], width, thorough, thorough)

    def _write(self, names: Sequence[str], width: int, thorough: bool, exceptions: bool) -> list[Candidate]:
        writer = RuleWriter(self, width, _DEPTH + thorough)
        found = [child for name in names for child in writer.rules_for(*self._head(name))]
        own = [point for point in points(self.parent.rules, names) if point.place.positive]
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


def _independent(edit: Edit, others: Sequence[Edit]) -> bool:
    def overlaps(first: Edit, second: Edit) -> bool:
        return first.old is not None and second.path[: len(first.path)] == first.path

    return edit not in others and not any(
        other.number == edit.number and (overlaps(edit, other) or overlaps(other, edit))
        for other in others
    )
