"""A domain as a list of formulas, so that one kind of edit can damage rules and actions alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from relagent.logic.formulas import TRUE, And, Atom, Formula, Not, Variable, atom_of, conjuncts
from relagent.pddl.model import Action, Domain, Effect


@dataclass(frozen=True, slots=True)
class Site:
    """An effect is an `and` of its literals. Parameters are an `and` of atoms `(NAME TYPE...)`."""

    role: Literal["rule", "parameters", "condition", "effect"]
    owner: str  # the predicate or action
    title: str
    body: Formula
    scope: tuple[Variable, ...] = ()
    effect: int | None = None  # the position of the effect that it belongs to


def parts_of(domain: Domain) -> Iterator[Site]:
    """The rules come first. An action with `:vars` has no parts, as its text is not its model."""
    names = [rule.head.predicate for rule in domain.rules]
    for number, (name, rule) in enumerate(zip(names, domain.rules, strict=True)):
        which = f"rule {names[: number + 1].count(name)}" if names.count(name) > 1 else "the rule"
        yield Site("rule", name, f"{which} of '{name}'", rule.body, rule.variables)
    for name, action in domain.actions.items():
        if action.spelt_out:
            continue
        yield Site(
            "parameters", name, f"'{name}'", And(tuple(Atom(p.name, p.types) for p in action.parameters))
        )
        yield Site("condition", name, f"the precondition of '{name}'", action.precondition, action.parameters)
        for number, effect in enumerate(action.numbered_effects):
            title = f"nested effect {number} of '{name}'" if number else f"the effect of '{name}'"
            scope = action.parameters + effect.variables
            if effect.condition != TRUE:
                yield Site("condition", name, f"the 'when' of {title}", effect.condition, scope, number)
            yield Site("effect", name, title, And(effect.literals), scope, number)


def with_part(action: Action, part: Site, body: Formula) -> Action:
    """The action with another formula for one of its parts."""
    items = conjuncts(body)
    if part.role == "parameters":
        return replace(
            action, parameters=tuple(Variable(a.predicate, a.args) for a in map(atom_of, items) if a)
        )
    if part.effect is None:
        return replace(action, precondition=body)
    effects = list(action.numbered_effects)
    if part.role == "condition":
        effects[part.effect] = replace(effects[part.effect], condition=body if items else And((TRUE,)))
    else:
        adds = tuple(item for item in items if isinstance(item, Atom))
        deletes = tuple(atom for item in items if isinstance(item, Not) and (atom := atom_of(item)))
        effects[part.effect] = replace(effects[part.effect], adds=adds, deletes=deletes)
    return replace(action, effects=tuple(effect for effect in effects if effect != Effect()))
