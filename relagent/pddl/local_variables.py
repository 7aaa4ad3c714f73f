"""PDDL 1.2's `:vars`: variables of an action that its precondition binds, and that a plan does not name."""

from __future__ import annotations

from dataclasses import replace

from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Formula,
    Not,
    Or,
    Variable,
    conjunction,
    conjuncts,
    for_some,
    free_variables,
    fresh_name,
    substitute,
)
from relagent.pddl.model import Action, Effect


def with_vars_hidden(spelt_out: Action, named: int) -> Action:
    """The action in plain ADL over its first `named` parameters. The others are its `:vars`.

    PDDL 1.2 forbids several bindings. They are let pass if they agree on all that the effects use.
    """
    hidden = spelt_out.parameters[named:]
    names = {variable.name for variable in hidden}
    parts = conjuncts(spelt_out.precondition)
    binders = tuple(part for part in parts if not names.isdisjoint(free_variables(part)))
    needs = [*(part for part in parts if part not in binders), Exists(hidden, conjunction(binders))]
    used = {term for effect in spelt_out.effects for term in _terms(effect)}
    if deciding := [variable.name for variable in hidden if variable.name in used]:
        needs.append(Not(_two_bindings(spelt_out, hidden, binders, deciding)))
    effects = tuple(
        _bound(effect, hidden, binders) for whole in spelt_out.effects for effect in _apart(whole, names)
    )
    return Action(spelt_out.name, spelt_out.parameters[:named], And(tuple(needs)), effects, spelt_out)


def _bound(effect: Effect, hidden: tuple[Variable, ...], binders: tuple[Formula, ...]) -> Effect:
    """Variables that the effect does not use stay under an `exists`, so that no cost is paid twice."""
    terms = _terms(effect)
    if not (own := tuple(variable for variable in hidden if variable.name in terms)):
        return effect
    binding = for_some((variable for variable in hidden if variable not in own), conjunction(binders))
    condition = conjunction((*conjuncts(binding), *conjuncts(effect.condition)))
    return replace(effect, variables=(*own, *effect.variables), condition=condition)


def _two_bindings(
    action: Action, hidden: tuple[Variable, ...], binders: tuple[Formula, ...], deciding: list[str]
) -> Formula:
    twins: dict[str, str] = {}
    for variable in hidden:
        twins[variable.name] = fresh_name(
            variable.name, [*(parameter.name for parameter in action.parameters), *twins.values()]
        )
    differ = Or(tuple(Not(Atom(EQUALS, (name, twins[name]))) for name in deciding))
    both = (*hidden, *(Variable(twins[variable.name], variable.types) for variable in hidden))
    return Exists(both, And((*binders, *(substitute(part, twins) for part in binders), differ)))


def _apart(effect: Effect, names: set[str]) -> list[Effect]:
    """What a plain effect does whatever the binding, and then the rest."""
    if not effect.is_plain:
        return [effect]

    def part(bound: bool) -> Effect:
        def belongs(item: Atom | float) -> bool:
            return bound == (isinstance(item, Atom) and not names.isdisjoint(item.args))

        return Effect(
            adds=tuple(filter(belongs, effect.adds)),
            deletes=tuple(filter(belongs, effect.deletes)),
            costs=tuple(filter(belongs, effect.costs)),
        )

    return [each for each in (part(False), part(True)) if each != Effect()]


def _terms(effect: Effect) -> set[str]:
    atoms = (item for item in (*effect.adds, *effect.deletes, *effect.costs) if isinstance(item, Atom))
    return {*free_variables(effect.condition), *(term for atom in atoms for term in atom.args)}
