"""Which requirements a domain or a goal uses, and which a list of them grants."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from relagent.logic.formulas import EQUALS, OBJECT, Atom, Exists, Forall, Formula, Imply, Not, Or, children
from relagent.pddl.model import Domain

# In the order in which they are written.
SUPPORTED = (
    ":strips",
    ":typing",
    ":negative-preconditions",
    ":disjunctive-preconditions",
    ":equality",
    ":existential-preconditions",
    ":universal-preconditions",
    ":conditional-effects",
    ":derived-predicates",
    ":action-costs",
)
_GRANTS = {
    ":adl": SUPPORTED[:8],
    ":ucpop": SUPPORTED[:9],
    ":quantified-preconditions": (":existential-preconditions", ":universal-preconditions"),
    ":disjunctive-preconditions": (":negative-preconditions",),
    ":domain-axioms": (":derived-predicates",),
    ":fluents": (":action-costs",),
    ":numeric-fluents": (":action-costs",),
}
# Listing one of these is harmless: only using the feature is refused.
_UNSUPPORTED = (
    ":object-fluents",
    ":durative-actions",
    ":duration-inequalities",
    ":continuous-effects",
    ":timed-initial-literals",
    ":time",
    ":preferences",
    ":constraints",
    ":non-deterministic",
    ":probabilistic-effects",
    ":action-expansions",
    ":foreach-expansions",
    ":dag-expansions",
    ":subgoal-through-axioms",
    ":safety-constraints",
    ":expression-evaluation",
)
KNOWN = frozenset((*SUPPORTED, *_GRANTS, *_UNSUPPORTED))


def required(domain: Domain) -> tuple[str, ...]:
    """Every requirement that the domain uses, each spelt out."""
    effects = [effect for action in domain.actions.values() for effect in action.effects]
    features = {
        ":strips": True,
        ":typing": bool(domain.types),
        ":conditional-effects": not all(effect.is_plain for effect in effects),
        ":derived-predicates": bool(domain.rules),
        ":action-costs": bool(domain.functions) or any(effect.costs for effect in effects),
    }
    conditions = [
        *(rule.body for rule in domain.rules),
        *(action.precondition for action in domain.actions.values()),
        *(effect.condition for effect in effects),
    ]
    used = set(required_by(conditions))
    return tuple(name for name in SUPPORTED if name in used or features.get(name))


def required_by(conditions: Iterable[Formula]) -> tuple[str, ...]:
    used = {name for condition in conditions for name in _features(condition)}
    return tuple(name for name in SUPPORTED if name in used)


def granted(declared: Iterable[str]) -> set[str]:
    """The declared requirements and all that they stand for."""
    return {":strips"}.union(*((name, *_GRANTS.get(name, ())) for name in declared))


def undeclared(domain: Domain) -> tuple[str, ...]:
    have = granted(domain.requirements)
    return tuple(name for name in required(_as_written(domain)) if name not in have)


def to_add(domain: Domain) -> tuple[str, ...]:
    """What the declared requirements lack for other tools to read the domain."""
    # The `pddl` package takes `:adl` for `:typing` only as long as no type has a parent.
    has_hierarchy = any(parents != (OBJECT,) for parents in domain.types.values())
    have = granted(domain.requirements) - ({":typing"} if has_hierarchy else set()) | set(domain.requirements)
    return tuple(name for name in required(_as_written(domain)) if name not in have)


def _as_written(domain: Domain) -> Domain:
    """Without the quantifiers that stand for PDDL 1.2's `:vars`, which need no requirement."""
    rules = domain.rules
    if not {":domain-axioms", ":ucpop"}.isdisjoint(domain.requirements):
        rules = tuple(replace(r, body=r.body.body) if isinstance(r.body, Exists) else r for r in rules)
    return replace(domain, rules=rules, actions={name: a.forms[-1] for name, a in domain.actions.items()})


def _features(formula: Formula) -> Iterator[str]:
    match formula:
        case Atom(predicate) if predicate == EQUALS:
            yield ":equality"
        case Not(Atom(predicate)):
            if predicate != EQUALS:  # by custom `:equality` covers "not equal"
                yield ":negative-preconditions"
        case Not() | Or() | Imply():
            yield ":disjunctive-preconditions"
        case Exists():
            yield ":existential-preconditions"
        case Forall():
            yield ":universal-preconditions"
    for child in children(formula):
        yield from _features(child)
