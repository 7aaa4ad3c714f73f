"""New rules, cases and exceptions: where each goes, and what its body may start from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from relagent.ilp.clause import Conjunction
from relagent.learners.repair.edits import new_rule
from relagent.learners.repair.operators.bodies import Blank, as_formula, grow, sibling_seeds, sound_literals
from relagent.learners.repair.operators.holes import Neighbourhood
from relagent.learners.repair.operators.language import Scope
from relagent.learners.repair.operators.points import RevisionPoint
from relagent.learners.repair.operators.recursion import links, recursive_steps
from relagent.learners.repair.search.candidates import Candidate
from relagent.learners.repair.search.racing import race
from relagent.logic.formulas import TRUE, And, Atom, Or, children, negate

_CHILDREN = 5


class RuleWriter:
    """`width` and `depth` are those of the beam that grows each body."""

    def __init__(self, around: Neighbourhood, width: int, depth: int) -> None:
        self._around, self._width, self._depth = around, width, depth

    def rules_for(self, head: Atom, scope: Scope) -> list[Candidate]:
        around, rules = self._around, self._around.parent.rules
        blank = self._new_rule(head, scope)
        if not around.can_mend(blank.fill(TRUE)):
            return []
        found = self._write(
            blank, [Conjunction(), *sibling_seeds([rule.body for rule in rules if rule.head == head])]
        )
        if head.predicate in around.program.rules_of:
            return found + self._recursion(head, scope)
        # A base case explains little until it has its recursive rule, so that is tried at once.
        for literal in sound_literals(around, blank):
            if base := around.scorer.candidate(blank.fill(literal), around.parent):
                found += self._from(around.scorer.keep(base))._recursion(head, scope)
        # A predicate without a rule may be easier to say by when it does not hold.
        if (always := around.scorer.candidate(blank.fill(TRUE), around.parent)) is not None:
            found += self._from(always)._write(
                Blank(lambda body: blank.fill(negate(body)), scope), [Conjunction()]
            )
        return found

    def _recursion(self, head: Atom, scope: Scope) -> list[Candidate]:
        around = self._around
        steps = list(recursive_steps(around.language, around.parent.rules, head, scope))
        return self._write(self._new_rule(head, scope), steps, depth=2)

    def _new_rule(self, head: Atom, scope: Scope) -> Blank:
        return Blank(lambda body: (*self._around.parent.edits, new_rule(head, scope, body)), scope)

    def _from(self, parent: Candidate) -> RuleWriter:
        return RuleWriter(
            Neighbourhood(self._around.scorer, self._around.language, parent), self._width, self._depth
        )

    def rules_with_helpers(self, head: Atom, scope: Scope) -> list[Candidate]:
        """A helper gains nothing until its far end is described, so each is given a start of its own."""
        around = self._around
        blank = self._new_rule(head, scope)
        if not around.can_mend(blank.fill(TRUE)):
            return []
        signatures = dict(around.signatures)
        signatures.pop(head.predicate, None)
        seeds = [
            link for variable in scope for link, _ in links(around.language, signatures, variable, scope)
        ]
        return self._write(blank, [Conjunction(), *seeds])

    def case_at(self, point: RevisionPoint) -> list[Candidate]:
        blank = Blank(partial(point.joining, junction=Or), point.place.scope)
        return self._write(blank, [Conjunction(), *sibling_seeds(children(point.formula))])

    def exception_at(self, point: RevisionPoint) -> list[Candidate]:
        return self._write(
            Blank(lambda body: point.joining(negate(body), And), point.place.scope), [Conjunction()]
        )

    def _write(self, blank: Blank, seeds: Sequence[Conjunction], depth: int | None = None) -> list[Candidate]:
        around = self._around
        seeds = [seed for seed in dict.fromkeys(seeds) if around.can_mend(blank.fill(as_formula(seed)))]
        drafts = grow(around, blank, seeds, self._width, depth or self._depth)[: 5 * self._width]
        bodies = [as_formula(body) for body in (*seeds, *(draft.body for draft in drafts)) if body.literals]
        return race(
            around.scorer, around.parent, [(*blank.fill(body), *around.helpers) for body in bodies], _CHILDREN
        )
