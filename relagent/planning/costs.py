"""A step whose cost has no value is inapplicable. This is put as a further precondition.

`(priced:toll a b)` is a static fact where `(toll a b)` has a value. No declared name can hold a colon.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from relagent.logic.formulas import TRUE, And, Atom, Fact, Forall, Formula, Imply, conjuncts, predicates_in
from relagent.pddl.model import Action, Domain, Problem

PRICED = "priced:"


def priced_domain(domain: Domain, problem: Problem | None = None) -> Domain:
    """The domain to act in: its preconditions ask for the `priced_facts`. It is not for writing out."""
    functions = domain.cost_functions
    if not functions or (problem and not knows_costs(domain, problem)):
        return domain
    added = {PRICED + name: terms for name, terms in domain.functions.items() if name in functions}
    actions = {name: _priced(action) for name, action in domain.actions.items()}
    return replace(domain, predicates={**domain.predicates, **added}, actions=actions)


def priced_facts(domain: Domain, problem: Problem) -> tuple[Fact, ...]:
    functions = domain.cost_functions
    return tuple((PRICED + term[0], *term[1:]) for term in problem.function_values if term[0] in functions)


def knows_costs(domain: Domain, problem: Problem) -> bool:
    """Whether a cost that the problem leaves out has no value, rather than an unknown one."""
    return problem.lists_all_costs or bool(priced_facts(domain, problem))


def asks_for_price(condition: Formula) -> bool:
    return any(name.startswith(PRICED) for name in predicates_in(condition))


def no_value(term: Atom) -> str:
    return f"its cost {replace(term, predicate=term.predicate.removeprefix(PRICED))} has no value in :init"


def _priced(action: Action) -> Action:
    parts = conjuncts(action.precondition)
    if not (needs := [need for need in dict.fromkeys(_needs(action)) if need not in parts]):
        return action
    spelt_out = action.spelt_out and _priced(action.spelt_out)
    return replace(action, precondition=And((*parts, *needs)), spelt_out=spelt_out)


def _needs(action: Action) -> Iterator[Formula]:
    """A cost under `when` or `forall` needs a value only where it is paid."""
    for effect in action.effects:
        for cost in effect.costs:
            if isinstance(cost, Atom):
                need: Formula = Atom(PRICED + cost.predicate, cost.args)
                need = need if effect.condition == TRUE else Imply(effect.condition, need)
                yield Forall(effect.variables, need) if effect.variables else need
