"""New rules, cases and exceptions: where each goes, and what its body may start from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from relagent.learners.repair.operators.bodies import Blank, Body, grow, sibling_seeds
from relagent.learners.repair.operators.holes import Workshop
from relagent.learners.repair.operators.language import Scope
from relagent.learners.repair.operators.points import Site
from relagent.learners.repair.operators.recursion import links, recursive_steps
from relagent.learners.repair.search.candidates import Candidate
from relagent.learners.repair.search.racing import race
from relagent.logic.formulas import TRUE, And, Atom, Formula, Or, Rule, children, negate

_CHILDREN = 5


class Composer:
    """`width` and `depth` are those of the beam that grows each body."""

    def __init__(self, shop: Workshop, width: int, depth: int) -> None:
        self._shop, self._width, self._depth = shop, width, depth

    def rules_for(self, head: Atom, scope: Scope) -> list[Candidate]:
        shop, rules = self._shop, self._shop.parent.rules
        blank = Blank(lambda body: (*rules, Rule(head, scope, body)), scope)
        if not self._can_mend(blank, TRUE):
            return []
        found = self._write(
            blank, [Body(), *sibling_seeds([rule.body for rule in rules if rule.head == head])]
        )
        if head.predicate in shop.program.rules_of:
            steps = list(recursive_steps(shop.vocabulary, rules, head, scope))
            return found + self._write(blank, steps, depth=2)
        # A predicate without a rule may be easier to say by when it does not hold.
        if (always := shop.trials.candidate(blank.fill(TRUE), shop.parent)) is not None:
            composer = Composer(Workshop(shop.trials, shop.vocabulary, always), self._width, self._depth)
            found += composer._write(Blank(lambda body: blank.fill(negate(body)), scope), [Body()])
        return found

    def rules_with_helpers(self, head: Atom, scope: Scope) -> list[Candidate]:
        """A helper gains nothing until its far end is described, so each is given a start of its own."""
        shop, rules = self._shop, self._shop.parent.rules
        blank = Blank(lambda body: (*rules, Rule(head, scope, body)), scope)
        if not self._can_mend(blank, TRUE):
            return []
        signatures = shop.vocabulary.signatures(shop.program.rules)
        signatures.pop(head.predicate, None)
        seeds = [
            link for variable in scope for link, _ in links(shop.vocabulary, signatures, variable, scope)
        ]
        return self._write(blank, [Body(), *seeds])

    def case_at(self, site: Site) -> list[Candidate]:
        blank = Blank(partial(site.joining, junction=Or), site.place.scope)
        return self._write(blank, [Body(), *sibling_seeds(children(site.formula))])

    def exception_at(self, site: Site) -> list[Candidate]:
        return self._write(Blank(lambda body: site.joining(negate(body), And), site.place.scope), [Body()])

    def _can_mend(self, blank: Blank, body: Formula) -> bool:
        return self._shop.trials.can_mend((*blank.fill(body), *self._shop.helpers), self._shop.parent)

    def _write(self, blank: Blank, seeds: Sequence[Body], depth: int | None = None) -> list[Candidate]:
        shop = self._shop
        seeds = [seed for seed in dict.fromkeys(seeds) if self._can_mend(blank, seed.formula())]
        drafts = grow(shop, blank, seeds, self._width, depth or self._depth)[: 5 * self._width]
        bodies = [body.formula() for body in (*seeds, *(draft.body for draft in drafts)) if body.literals]
        return race(
            shop.trials, shop.parent, [(*blank.fill(body), *shop.helpers) for body in bodies], _CHILDREN
        )
