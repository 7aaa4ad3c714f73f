"""The families of edits that lead from a candidate to its children, from the cheapest to the dearest."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from relagent.ilp.terms import general_head
from relagent.learners.repair.cost.symmetry import skeleton
from relagent.learners.repair.edits import Change, Junction, Rules, applied
from relagent.learners.repair.operators import rewriting as edits
from relagent.learners.repair.operators.additions import can_help, new_literals
from relagent.learners.repair.operators.holes import Workshop
from relagent.learners.repair.operators.language import Vocabulary
from relagent.learners.repair.operators.new_rules import Composer
from relagent.learners.repair.operators.points import joints, sites
from relagent.learners.repair.operators.recursion import path_helpers
from relagent.learners.repair.search.candidates import Candidate, Trials
from relagent.learners.repair.search.racing import race
from relagent.logic.formulas import FALSE, TRUE, And, Atom, Or, Variable, is_literal

_CHILDREN = 8
_RESHAPED_CHILDREN = 12
_DEPTH = 3  # literals that a new body may have beyond its start; one more if the search is thorough


class Moves(Workshop):
    """Each family gives the best few children that it can find. Those that edit leave `resting` alone."""

    def __init__(
        self,
        trials: Trials,
        vocabulary: Vocabulary,
        parent: Candidate,
        targets: Sequence[str],
        resting: Collection[str] = (),
    ) -> None:
        super().__init__(trials, vocabulary, parent)
        rules = parent.rules
        invented = [r.head.predicate for r in rules if r.head.predicate not in vocabulary.domain.predicates]
        self._heads = list(dict.fromkeys([*targets, *invented]))
        self._written = trials.root.program.rules_of.keys()
        self._sites = sites(rules, [name for name in self._heads if name not in resting])

    def _race(self, proposals: Iterable[Rules], keep: int = _CHILDREN) -> list[Candidate]:
        return race(self.trials, self.parent, proposals, keep)

    def _can_mend(self, rules: Rules) -> bool:
        return self.trials.can_mend(rules, self.parent)

    def reshape(self, lent: Sequence[Change]) -> list[Candidate]:
        """Drop, negate or mirror a part; take back an earlier change; or make one that helped elsewhere."""
        changes, original, found = self.parent.changes, self.trials.root.rules, self._sites
        proposals = [applied(original, [c for c in changes if c is not change]) for change in changes]
        proposals += [
            applied(original, [*changes, change]) for change in lent if _independent(change, changes)
        ]
        proposals += [*edits.drops(found), *edits.negations(found), *edits.mirrorings(found, self.vocabulary)]
        return self._race(proposals, _RESHAPED_CHILDREN)

    def reword(self) -> list[Candidate]:
        suspects = [
            site
            for site in self._sites
            if is_literal(site.formula) and any(self._can_mend(site.holding(f)) for f in (FALSE, TRUE))
        ]
        return self._race([rules for site in suspects for rules in edits.rewordings(site, self.vocabulary)])

    def extend(self, thorough: bool) -> list[Candidate]:
        """Add one literal. If `thorough`, also where that opens an `or`, and with a narrowed new variable."""
        junctions: list[Junction] = [And, Or]
        joinings = [(site, j) for j in junctions for site in joints(self._sites, j, thorough)]
        proposals = []
        for site, rules in new_literals(self, joinings, thorough):
            proposals += [rules, *edits.with_mirror_image(site, rules, self.vocabulary)]
        return self._race(proposals)

    def flip(self) -> list[Candidate]:
        return self._race(edits.flips(self._sites))

    def loosen(self) -> list[Candidate]:
        suspects = [s for s in self._sites if isinstance(s.place.parent, And if s.place.positive else Or)]
        return self._race(edits.double_drops(suspects))

    def define(self, name: str, width: int, thorough: bool) -> list[Candidate]:
        """Write a rule, or an exception to one, for a predicate that the user left without any."""
        found = self._write([name], width, thorough, exceptions=True)
        if helpers := path_helpers(self.vocabulary, self.parent.rules):
            inventor = Composer(Workshop(self.trials, self.vocabulary, self.parent, helpers), width, _DEPTH)
            found += inventor.rules_with_helpers(*self._head(name))
        return found

    def compose(self, width: int, thorough: bool) -> list[Candidate]:
        """Write a further rule, case or exception for a predicate that the user did define."""
        return self._write([name for name in self._heads if name in self._written], width, thorough, thorough)

    def _write(self, names: Sequence[str], width: int, thorough: bool, exceptions: bool) -> list[Candidate]:
        composer = Composer(self, width, _DEPTH + thorough)
        found = [child for name in names for child in composer.rules_for(*self._head(name))]
        own = [site for site in sites(self.parent.rules, names) if site.place.positive]
        for site in joints(own, Or, everywhere=False):
            cases = site.formula.parts if isinstance(site.formula, Or) and site.place.path else ()
            paired = len(cases) == 2 and skeleton(cases[0]) == skeleton(cases[1])
            if cases and (thorough or not paired) and can_help(self, site, Or):
                found += composer.case_at(site)
        for site in joints(own if exceptions else [], And, everywhere=False):
            if can_help(self, site, And):
                found += composer.exception_at(site)
        return found

    def _head(self, name: str) -> tuple[Atom, tuple[Variable, ...]]:
        """The head of the predicate's first general rule, else of its declaration."""
        for rule in self.parent.rules:
            if rule.head.predicate == name and len(rule.variables) == len(rule.head.args):
                return rule.head, rule.variables
        return general_head(self.vocabulary.domain, name)


def _independent(change: Change, others: Sequence[Change]) -> bool:
    def overlaps(first: Change, second: Change) -> bool:
        return first.old is not None and second.path[: len(first.path)] == first.path

    return change not in others and not any(
        other.number == change.number and (overlaps(change, other) or overlaps(other, change))
        for other in others
    )
