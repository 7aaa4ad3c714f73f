"""A policy as a PDDL domain, whose actions are applicable only where the policy would choose them.

A domain cannot see a problem's goal, so the goal's atoms become facts of the initial state.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from relagent.agents.beliefs import PREFIXES, goal_facts, with_goal_predicates
from relagent.agents.exports.policy_forms import used_open_rules
from relagent.agents.policy import Policy
from relagent.errors import InputError
from relagent.logic.formulas import (
    And,
    Atom,
    Formula,
    Not,
    Rule,
    Variable,
    atom_over,
    children,
    conjunction,
    conjuncts,
    for_some,
    fresh_name,
    predicates_in,
    with_children,
)
from relagent.pddl.model import Domain, Problem
from relagent.pddl.writer import write_domain

_MAY, _FIRES, _CLOSER = "may:", "fires:", "closer:"
_NOTE = """\
; Each action is guarded by a policy. Rules read the goal from goal-... facts in a problem's :init;
; `relagent export AGENT --format pddl --problem FILE` adds them.
"""
_NEARER_NOTE = "; Distances are compared by recursion through `forall`, which Fast Downward refuses.\n"


def policy_pddl(policy: Policy) -> str:
    return _NOTE + _NEARER_NOTE * bool(policy.nearer) + write_domain(guarded_domain(policy))


def guarded_domain(policy: Policy) -> Domain:
    domain = policy.domain
    if not domain.models_actions:
        raise InputError(f"the actions of '{domain.name}' have no effects, so there is no PDDL form")
    nearer = (rule for concept in policy.nearer for rule in concept.rules(_CLOSER + concept.name))
    rules = [*used_open_rules(policy), *policy.concepts, *nearer, *_guards(policy)]
    known = with_goal_predicates(domain).predicates
    used = {name for rule in rules for name in (rule.head.predicate, *predicates_in(rule.body))}
    added = {name: known[name] for name in known if name in used and name not in domain.predicates}
    for rule in rules:
        added.setdefault(
            rule.head.predicate, tuple(Variable(f"?x{n}") for n, _ in enumerate(rule.head.args, 1))
        )
    added |= {_MAY + name: action.parameters for name, action in domain.actions.items()}
    names = _goal_names(domain)
    for name in added:
        if name not in names:
            names[name] = fresh_name(
                name.replace(":", "-"), [*domain.predicates, *domain.types, *names.values()]
            )
    actions = {}
    for name, action in domain.actions.items():
        guard = atom_over(names[_MAY + name], action.parameters)
        actions[name] = replace(action, precondition=And((*conjuncts(action.precondition), guard)))
    renamed = (Rule(_renamed_atom(r.head, names), r.variables, _renamed(r.body, names)) for r in rules)
    predicates = {**domain.predicates, **{names[name]: parameters for name, parameters in added.items()}}
    return replace(domain, predicates=predicates, rules=(*domain.rules, *renamed), actions=actions)


def guarded_problem(problem: Problem, domain: Domain, guarded: Domain) -> Problem:
    """A problem of `domain` with the goal facts that `guarded` reads."""
    names = _goal_names(domain)
    facts = dict.fromkeys((names[fact[0]], *fact[1:]) for fact in goal_facts(problem.goal))
    return replace(problem, init=(*problem.init, *(fact for fact in facts if fact[0] in guarded.predicates)))


def _guards(policy: Policy) -> Iterator[Rule]:
    none_earlier: list[Formula] = []
    for rule in policy.rules:
        arguments, firing = rule.firing(policy.domain)
        head = atom_over(_MAY + rule.action.predicate, arguments)
        # The precondition is repeated here because it lets a planner ground far fewer instances.
        yield Rule(head, arguments, conjunction([*conjuncts(firing), *none_earlier]))
        if rule is not policy.rules[-1]:
            fires, body = Atom(_FIRES + rule.name), conjunction(conjuncts(firing))
            yield Rule(fires, (), for_some(arguments, body))
            none_earlier.append(Not(fires))


def _goal_names(domain: Domain) -> dict[str, str]:
    """Names without a colon. They depend on the domain alone, so that a problem can use them."""
    names: dict[str, str] = {}
    for name in (prefix + name for prefix in PREFIXES for name in domain.predicates):
        names[name] = fresh_name(name.replace(":", "-"), [*domain.predicates, *domain.types, *names.values()])
    return names


def _renamed_atom(atom: Atom, names: Mapping[str, str]) -> Atom:
    return Atom(names.get(atom.predicate, atom.predicate), atom.args)


def _renamed(formula: Formula, names: Mapping[str, str]) -> Formula:
    if isinstance(formula, Atom):
        return _renamed_atom(formula, names)
    return with_children(formula, (_renamed(child, names) for child in children(formula)))
