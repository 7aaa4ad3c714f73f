"""The theory under revision: the rules that edits refer to, and the domain that some edits give."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from relagent.learners.repair.edits import Edit, Edits, Rules, edited
from relagent.logic.formulas import Rule
from relagent.pddl.model import Domain

_RULES_KEPT = 4096


class Theory:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.rules: Rules = domain.rules
        # The same edits give the same object, so that the evaluator compiles it once.
        self._edited = lru_cache(_RULES_KEPT)(self._edited_rule)

    def applied(self, edits: Iterable[Edit]) -> Rules:
        by_rule: dict[int | None, list[Edit]] = {}
        for edit in edits:
            by_rule.setdefault(edit.number, []).append(edit)
        rules = [self._edited(tuple(by_rule[n])) if n in by_rule else r for n, r in enumerate(self.rules)]
        return tuple(filter(None, [*rules, *(self._edited((edit,)) for edit in by_rule.get(None, ()))]))

    def revised(self, edits: Iterable[Edit]) -> Domain:
        given, rules = self.domain, self.applied(edits)
        invented = {r.head.predicate: r.variables for r in rules if r.head.predicate not in given.predicates}
        return replace(given, rules=rules, predicates={**given.predicates, **invented})

    @staticmethod
    def _edited_rule(edits: Edits) -> Rule | None:
        first = edits[0]
        if first.number is None and first.new is not None:
            return replace(first.rule, body=first.new)
        return edited(first.rule, edits)
