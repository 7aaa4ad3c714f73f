"""Which predicates are derived, which of those the plans can speak of, and what may be edited."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

from relagent.errors import InputError, suggestion
from relagent.learners.repair.job import Job
from relagent.logic.formulas import predicates_in, signed_atoms
from relagent.logic.strata import signed_predicates
from relagent.pddl.model import tested_outside_rules


@dataclass(frozen=True)
class Roles:
    """In the order of declaration. A predicate that nothing sets or tests is neither basic nor derived."""

    basic: tuple[str, ...]  # an effect or an `:init` mentions it
    derived: tuple[str, ...]  # has a rule, or is undefined
    undefined: tuple[str, ...]  # has no rule, yet is tested or named as a target
    observed: tuple[str, ...]  # derived, and tested by an action or a goal
    targets: tuple[str, ...]  # derived, asked for and not frozen: those whose rules may change
    actions: tuple[str, ...] = ()  # those that may change
    feared: tuple[str, ...] = ()  # derived, and only ever wanted false: these detect bad states
    unnamed: tuple[str, ...] = ()  # undefined and not named as a target, so perhaps basic after all


def roles_in(job: Job) -> Roles:
    """Raises `InputError` if a target or a frozen name is undeclared or basic, or if one name is both."""
    domain = job.domain
    problems, actions = job.all_problems, domain.actions if job.only != "rules" else {}
    changed, initial = domain.fluents, {fact[0] for problem in problems for fact in problem.init}
    basic = (changed | initial) - set(domain.derived)
    named, frozen = [name.lower() for name in job.targets], [name.lower() for name in job.frozen]
    for name in (*named, *frozen):
        if name in named and name in frozen:
            raise InputError(f"'{name}' cannot be both a target and frozen")
        if name in actions:
            if name in named and actions[name].spelt_out:
                raise InputError(f"'{name}' has :vars, and such an action cannot be edited")
        elif name not in domain.predicates:
            kinds, hint = "predicate or action" if actions else "predicate", [*domain.predicates, *actions]
            raise InputError(f"the domain declares no {kinds} '{name}'{suggestion(name, hint)}")
        elif name in basic:
            cause = "an action changes it" if name in changed else "a problem's :init states it"
            raise InputError(f"'{name}' is a basic predicate, which can have no rules: {cause}")

    seen = tested_outside_rules(domain, problems)
    tested = seen.union(*(predicates_in(rule.body) for rule in domain.rules))
    undefined = tested.union(name for name in named if name not in actions) - basic - set(domain.derived)
    derived = undefined.union(domain.derived)

    def in_order(names: Container[str]) -> tuple[str, ...]:
        return tuple(name for name in domain.predicates if name in names)

    return Roles(
        basic=in_order(basic),
        derived=in_order(derived),
        undefined=in_order(undefined),
        feared=in_order(derived - _wanted(job)),
        unnamed=in_order(undefined.difference(named)),
        observed=in_order(derived & seen),
        targets=in_order(
            derived.intersection(named or derived).difference(frozen) if job.only != "actions" else ()
        ),
        actions=tuple(
            n for n, a in actions.items() if n in (named or actions) and n not in frozen and not a.spelt_out
        ),
    )


def _wanted(job: Job) -> set[str]:
    """The predicates that help some precondition or goal by being true."""
    needs = [*(p.goal for p in job.all_problems), *(a.precondition for a in job.domain.actions.values())]
    found = {(atom.predicate, sign) for need in needs for atom, sign in signed_atoms(need)}
    found |= {
        (atom.predicate, False)
        for a in job.domain.actions.values()
        for e in a.effects
        for atom, _ in signed_atoms(e.condition)
    }
    while (
        more := {
            (name, own == sign)
            for rule in job.domain.rules
            for sign in (True, False)
            if (rule.head.predicate, sign) in found
            for name, own in signed_predicates(rule)
        }
        - found
    ):
        found |= more
    return {name for name, sign in found if sign}
