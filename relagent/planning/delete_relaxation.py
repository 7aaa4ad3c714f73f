"""The delete relaxation of a task: ground operators that only add facts, and need only positive ones.

Grounding is by reachability, as in Fast Downward (Helmert 2009): each action becomes a rule that derives
which facts can be reached, and the evaluator runs those rules.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relagent.budget import Budget
from relagent.errors import LimitError
from relagent.logic.evaluator import Model
from relagent.logic.formulas import (
    And,
    Atom,
    Fact,
    Formula,
    Rule,
    Variable,
    atom_over,
    conjuncts,
    for_some,
    predicates_in,
)
from relagent.logic.relations import Database
from relagent.logic.strata import dependencies
from relagent.pddl.model import Domain, Step
from relagent.planning.task import ground
from relagent.planning.ways import ways_by_predicate

_MOST_ROWS = 1_500_000  # made by the joins in all, which bounds the memory
_ROWS_IN_A_UNIT = 20  # of work
_REACHED = "reached:"


class RelaxedOperator(NamedTuple):
    needs: list[Fact]
    adds: list[Fact]
    step: Step | None  # None for a derived predicate's rule, which costs nothing


class _LiftedOperator(NamedTuple):
    variables: tuple[Variable, ...]
    condition: Formula  # holds of the instances that can be reached
    needs: list[Atom]
    adds: list[Atom]
    action: Atom | None

    def instance(self, binding: dict[str, str]) -> RelaxedOperator:
        needs = dict.fromkeys(ground(atom, binding) for atom in self.needs)
        step = Step(self.action.predicate, ground(self.action, binding)[1:]) if self.action else None
        return RelaxedOperator(list(needs), [ground(atom, binding) for atom in self.adds], step)

    def rules(self) -> Iterator[Rule]:
        for add in self.adds:
            own = tuple(variable for variable in self.variables if variable.name in add.args)
            yield Rule(
                _reached(add), own, for_some((v for v in self.variables if v not in own), self.condition)
            )


def relaxed_operators(
    domain: Domain, state: Database, goal: Formula, budget: Budget
) -> list[RelaxedOperator]:
    """Those that can be reached from the state. There are none if the task is too large to ground."""

    class BudgetedModel(Model):
        def charge(self, rows: int, width: int = 0) -> None:
            budget.spend(rows // _ROWS_IN_A_UNIT)
            super().charge(rows, width)

    lifted = list(_lifted_operators(domain, goal))
    rules = [*domain.rules, *(rule for operator in lifted for rule in operator.rules())]
    for name in domain.fluents:
        own = tuple(Variable(f"?{n}") for n in range(len(domain.predicates[name])))
        rules.append(Rule(_reached(atom_over(name, own)), own, atom_over(name, own)))
    model, operators = BudgetedModel(rules, state, budget=_MOST_ROWS), []
    try:
        for operator in lifted:
            table = model.solve(operator.condition, unknown=operator.variables)
            for row in sorted(table.rows):
                budget.spend(1)
                operators.append(operator.instance(dict(zip(table.columns, row, strict=True))))
    except LimitError:
        return []
    return operators


def changing_predicates(domain: Domain) -> set[str]:
    """Those that an action changes, and those derived from them."""
    below = dependencies(domain.rules)
    return {*domain.fluents, *(name for name, used in below.items() if not used.isdisjoint(domain.fluents))}


def _lifted_operators(domain: Domain, goal: Formula) -> Iterator[_LiftedOperator]:
    """One for each effect of an action, and for each way to derive a predicate that is tested."""
    changing, tested = changing_predicates(domain), predicates_in(goal)

    def relaxed(
        variables: tuple[Variable, ...], parts: Sequence[Formula], adds: Sequence[Atom], action: Atom | None
    ) -> _LiftedOperator:
        static = [part for part in parts if changing.isdisjoint(predicates_in(part))]
        needs = [part for part in parts if isinstance(part, Atom) and part not in static]
        return _LiftedOperator(variables, And((*static, *map(_reached, needs))), needs, list(adds), action)

    for action in domain.actions.values():
        form, call = action.spelt_out or action, atom_over(action.name, action.parameters)
        for effect in (effect for effect in form.effects if effect.adds):
            condition = And((form.precondition, effect.condition))
            tested |= predicates_in(condition)
            yield relaxed((*form.parameters, *effect.variables), conjuncts(condition), effect.adds, call)
    tested.update(*[used for name, used in dependencies(domain.rules).items() if name in tested])
    for ways in ways_by_predicate(rule for rule in domain.rules if rule.head.predicate in tested).values():
        yield from (relaxed(way.variables, way.parts, [way.head], None) for way in ways)


def _reached(atom: Atom) -> Atom:
    return Atom(_REACHED + atom.predicate, atom.args)
