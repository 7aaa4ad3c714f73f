"""Reading an action, and flattening its nested effects."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from relagent.logic.formulas import TRUE, And, Atom, Formula, Variable, conjunction, fresh_name, substitute
from relagent.pddl.conditions import NUMERIC_FLUENTS, ConditionReader, Scope, widened
from relagent.pddl.local_variables import with_vars_hidden
from relagent.pddl.model import TOTAL_COST, Action, Cost, Effect
from relagent.pddl.sexpr import Group, Node
from relagent.pddl.syntax import number

_FIELDS = (":parameters", ":vars", ":precondition", ":effect")


@dataclass(frozen=True)
class _Context:
    """What the `forall`s and `when`s around an effect add up to."""

    scope: Scope  # under the names as written
    variables: tuple[Variable, ...] = ()
    conditions: tuple[Formula, ...] = ()
    renamed: Mapping[str, str] = field(default_factory=dict)

    def rename(self, atom: Atom) -> Atom:
        return Atom(atom.predicate, tuple(self.renamed.get(term, term) for term in atom.args))


class ActionReader:
    def __init__(self, conditions: ConditionReader, derived: Collection[str]) -> None:
        self.syntax = conditions.syntax
        self.conditions = conditions
        self.derived = derived

    def action(self, section: Group) -> Action:
        name = self.syntax.name(self.syntax.item(section, 1, "the action's name"), "the action's name")
        fields = self.syntax.fields(section, 2, _FIELDS)
        parameters = self.conditions.declarations(fields.get(":parameters"), "a list of parameters")
        hidden = self.conditions.declarations(fields.get(":vars"), "a list of variables")
        for variable in hidden:
            if variable.name in widened({}, parameters):
                message = f"expected new variables under :vars, found the parameter '{variable.name}'"
                raise self.syntax.error(fields[":vars"], message)
        scope = widened({}, parameters + hidden)
        precondition: Formula = TRUE
        if ":precondition" in fields:
            precondition = self.conditions.condition(fields[":precondition"], scope)
        effects = self._effects(fields[":effect"], _Context(scope)) if ":effect" in fields else []
        action = Action(name, parameters + hidden, precondition, _plain_first(effects))
        return with_vars_hidden(action, len(parameters)) if hidden else action

    def _effects(self, node: Node, context: _Context) -> list[Effect]:
        """One effect for the literals and costs that stand directly in `node`, then the nested ones."""
        adds: list[Atom] = []
        deletes: list[Atom] = []
        costs: list[Cost] = []
        nested: list[Effect] = []
        for part in self._conjuncts(node):
            if part.head == "forall":
                variables, body = self.conditions.quantified(part, "an effect")
                nested += self._effects(body, _quantified(context, variables))
            elif part.head == "when":
                test, body = self.syntax.operands(part, "a condition", "an effect")
                condition = self.conditions.condition(test, context.scope)
                if context.renamed:
                    condition = substitute(condition, context.renamed)
                nested += self._effects(body, replace(context, conditions=(*context.conditions, condition)))
            elif part.head == "not":
                deletes.append(self._changed_atom(self.syntax.operands(part, "an atom")[0], context))
            elif part.head == "increase" and part.head not in self.conditions.domain.predicates:
                costs.append(self._cost(part, context))
            else:
                adds.append(self._changed_atom(part, context))
        # An empty body or condition may be the fault, so a repair must see its `when`.
        if not (adds or deletes or costs) and (nested or not (context.variables or context.conditions)):
            return nested
        guard = And((TRUE,)) if context.conditions == (TRUE,) else conjunction(context.conditions)
        return [Effect(context.variables, guard, tuple(adds), tuple(deletes), tuple(costs)), *nested]

    def _conjuncts(self, node: Node) -> Iterator[Group]:
        group = self.syntax.group(node, "an effect in parentheses")
        if group.head == "and":
            for part in group.items[1:]:
                yield from self._conjuncts(part)
        elif group.items:
            yield group

    def _changed_atom(self, node: Node, context: _Context) -> Atom:
        atom = self.conditions.atom(node, context.scope)
        if atom.predicate in self.derived:
            message = f"expected a basic predicate in an effect, found the derived '{atom.predicate}'"
            raise self.syntax.error(node, f"{message}, which only its rules can set")
        return context.rename(atom)

    def _cost(self, increase: Group, context: _Context) -> Cost:
        target, amount = self.syntax.operands(increase, f"'({TOTAL_COST})'", "a cost")
        if not is_total_cost(target):
            raise self.syntax.unsupported(NUMERIC_FLUENTS, target)
        if is_total_cost(amount):
            raise self.syntax.unsupported(NUMERIC_FLUENTS, amount)
        if TOTAL_COST not in self.conditions.domain.functions:
            self.syntax.warn(target, f"'{TOTAL_COST}' is not declared under :functions")
        if isinstance(amount, Group):
            return context.rename(self.conditions.function(amount, context.scope))
        value = number(amount)
        if value is None or value < 0:
            raise self.syntax.expected("a cost: a function, or a number that is not negative", amount)
        return value


def is_total_cost(node: Node) -> bool:
    return (node.words() if isinstance(node, Group) else (node.text,)) == (TOTAL_COST,)


def _plain_first(effects: list[Effect]) -> tuple[Effect, ...]:
    """At most one effect has neither variables nor a condition, however many were written."""
    plain = [effect for effect in effects if effect.is_plain]
    merged = Effect(
        adds=tuple(atom for effect in plain for atom in effect.adds),
        deletes=tuple(atom for effect in plain for atom in effect.deletes),
        costs=tuple(cost for effect in plain for cost in effect.costs),
    )
    return (merged,) * bool(plain) + tuple(effect for effect in effects if not effect.is_plain)


def _quantified(context: _Context, variables: tuple[Variable, ...]) -> _Context:
    """Flattening puts all variables side by side, so one that hides another gets a new name."""
    taken = {*context.scope, *context.renamed.values()}
    renamed = dict(context.renamed)
    for name in (variable.name for variable in variables if variable.name in taken):
        renamed[name] = fresh_name(name, [*taken, *renamed.values(), *(other.name for other in variables)])
    added = tuple(
        Variable(renamed.get(variable.name, variable.name), variable.types) for variable in variables
    )
    return _Context(widened(context.scope, variables), context.variables + added, context.conditions, renamed)
