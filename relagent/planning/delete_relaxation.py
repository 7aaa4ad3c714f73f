"""What can be reached in the delete relaxation of a task, where a fact that held once holds for good.

As in Fast Downward (Helmert 2009), each effect becomes a rule that derives which facts can be reached. The
evaluator runs those rules.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from relagent.budget import Budget
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import (
    TRUE,
    And,
    Atom,
    Forall,
    Formula,
    Not,
    Rule,
    Variable,
    atom_over,
    children,
    conjuncts,
    for_some,
    negation_normal,
    predicates_in,
    with_children,
)
from relagent.logic.relations import Database, Row
from relagent.logic.strata import dependencies
from relagent.pddl.model import Domain

_MOST_ROWS = 3_000_000  # made by the joins in all, which bounds the memory
_ROWS_IN_A_UNIT = 40  # of work
_REACHED = "reached:"


class Reachability:
    """Its answers may include too much, never too little. It raises `LimitError` if the task is too large."""

    def __init__(self, domain: Domain, state: Database, budget: Budget) -> None:
        class BudgetedModel(Model):
            def charge(self, rows: int, width: int = 0) -> None:
                budget.spend(rows // _ROWS_IN_A_UNIT)
                super().charge(rows, width)

        below, fluents = dependencies(domain.rules), domain.fluents
        self.changing = {*fluents, *(name for name, used in below.items() if not used.isdisjoint(fluents))}
        self._model = BudgetedModel([*domain.rules, *self._rules(domain)], state, budget=_MOST_ROWS)

    def facts(self, predicate: str) -> Mapping[Row, int]:
        return self._model.facts(_REACHED + predicate if predicate in self.changing else predicate)

    def instances(
        self, relaxed: Formula, variables: Sequence[Variable], given: Mapping[str, str]
    ) -> list[Row]:
        """Objects for the variables, under which a relaxed formula holds."""
        known, names = Table(tuple(given), {tuple(given.values()): 1}), [v.name for v in variables]
        return sorted(self._model.solve(relaxed, known, variables, names).rows)

    def is_static(self, formula: Formula) -> bool:
        return self.changing.isdisjoint(predicates_in(formula))

    def relaxed(self, formula: Formula) -> Formula:
        """A formula that holds if this one may hold in some state."""
        return self._relaxed(negation_normal(formula))

    def _relaxed(self, formula: Formula) -> Formula:
        if self.is_static(formula):
            return formula
        if isinstance(formula, Atom):
            return Atom(_REACHED + formula.predicate, formula.args)
        if isinstance(formula, Not | Forall):
            return TRUE
        relaxed = with_children(formula, map(self._relaxed, children(formula)))
        return And(conjuncts(relaxed)) if isinstance(relaxed, And) else relaxed

    def _rules(self, domain: Domain) -> Iterator[Rule]:
        for name in sorted(domain.fluents):
            own = tuple(Variable(f"?{n}") for n in range(len(domain.predicates[name])))
            yield Rule(atom_over(_REACHED + name, own), own, atom_over(name, own))
        for rule in domain.rules:
            if rule.head.predicate in self.changing:
                head = Atom(_REACHED + rule.head.predicate, rule.head.args)
                yield Rule(head, rule.variables, self.relaxed(rule.body))
        for action in domain.actions.values():
            form = action.spelt_out or action
            for effect in form.effects:
                condition = self.relaxed(And((form.precondition, effect.condition)))
                variables = (*form.parameters, *effect.variables)
                for add in effect.adds:
                    own = tuple(variable for variable in variables if variable.name in add.args)
                    body = for_some((v for v in variables if v not in own), condition)
                    yield Rule(Atom(_REACHED + add.predicate, add.args), own, body)
