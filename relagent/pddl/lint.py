"""Finding what is legal in a domain but unlikely to be meant, and summing up its derived predicates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from relagent.errors import Location, Notice
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Or,
    Rule,
    children,
    free_variables,
    predicates_in,
)
from relagent.logic.strata import dependencies, stratify
from relagent.pddl.model import Domain, Problem, tested_outside_rules
from relagent.pddl.sexpr import Group
from relagent.pddl.syntax import Syntax


@dataclass(frozen=True, slots=True)
class DerivedPredicate:
    name: str
    rules: int
    stratum: int
    cycle: tuple[str, ...]  # the predicates defined through each other with it; empty unless recursive
    uses: tuple[str, ...]  # the other derived predicates that its rules name


@dataclass(frozen=True, slots=True)
class LintReport:
    derived: tuple[DerivedPredicate, ...]  # each after those it uses
    notices: tuple[Notice, ...]


def lint(domain: Domain, problems: Sequence[Problem] = ()) -> LintReport:
    """A domain's derived predicates with their strata, and warnings about it and its problems.

    A predicate that nothing sets or nothing uses is reported only if there are problems, since otherwise
    an `:init` or a goal might do so.
    """
    places = _Declarations(domain)
    notices = [*domain.notices, *(notice for problem in problems for notice in problem.notices)]
    notices += _rule_notices(domain.rules)
    notices += _unfounded_predicates(domain, places)
    if problems:
        notices += _unset_predicates(domain, problems, places)
        notices += _unused_predicates(domain, problems, places)
    return LintReport(tuple(_describe_derived(domain.rules)), tuple(dict.fromkeys(notices)))


def _describe_derived(rules: Sequence[Rule]) -> Iterator[DerivedPredicate]:
    bodies: dict[str, list[Formula]] = {}
    for rule in rules:
        bodies.setdefault(rule.head.predicate, []).append(rule.body)
    for component in sorted(stratify(rules), key=lambda component: component.stratum):
        cycle = component.predicates if component.recursive else ()
        for name in component.predicates:
            uses = sorted(used for used in predicates_in(Or(tuple(bodies[name]))) - {name} if used in bodies)
            yield DerivedPredicate(name, len(bodies[name]), component.stratum, cycle, tuple(uses))


def _rule_notices(rules: Sequence[Rule]) -> Iterator[Notice]:
    seen: set[Rule] = set()
    for rule in rules:
        name = rule.head.predicate
        if rule in seen:
            yield Notice(f"this rule for '{name}' repeats an earlier one", rule.location)
            continue
        seen.add(rule)
        used = free_variables(rule.body)
        # A variable repeated in the head says that two arguments are equal, which is a use.
        uses_in_head = Counter(rule.head.args)
        unused = [v.name for v in rule.variables if v.name not in used and uses_in_head[v.name] == 1]
        for variable in [*unused, *_unused_quantified(rule.body)]:
            yield Notice(f"this rule for '{name}' never uses {variable}", rule.location)


def _unused_quantified(formula: Formula) -> Iterator[str]:
    if isinstance(formula, Exists | Forall):
        used = free_variables(formula.body)
        yield from (variable.name for variable in formula.variables if variable.name not in used)
    for child in children(formula):
        yield from _unused_quantified(child)


def _unfounded_predicates(domain: Domain, places: _Declarations) -> Iterator[Notice]:
    """Recursion without a base case, and whatever rests on it."""
    unfounded = set(domain.derived)
    while founded := {
        rule.head.predicate
        for rule in domain.rules
        if rule.head.predicate in unfounded and _may_hold(rule.body, unfounded)
    }:
        unfounded -= founded
    for name in sorted(unfounded):
        message = f"'{name}' never holds: each of its rules needs something that cannot be derived first"
        yield Notice(message, places.of(name))


def _may_hold(formula: Formula, false_predicates: Set[str]) -> bool:
    if isinstance(formula, Atom):
        return formula.predicate not in false_predicates
    parts = (_may_hold(child, false_predicates) for child in children(formula))
    if isinstance(formula, And | Exists):
        return all(parts)
    # A negation, an implication or a `forall` can hold with no atom true.
    return any(parts) if isinstance(formula, Or) else True


def _unset_predicates(domain: Domain, problems: Sequence[Problem], places: _Declarations) -> Iterator[Notice]:
    tested = tested_outside_rules(domain, problems).union(*(predicates_in(r.body) for r in domain.rules))
    effects = (effect for action in domain.actions.values() for effect in action.effects)
    added = {atom.predicate for effect in effects for atom in effect.adds}
    initial = {fact[0] for problem in problems for fact in problem.init}
    for name in sorted(tested - added - initial - set(domain.derived)):
        message = f"'{name}' is tested, but no rule, effect or :init of these problems makes it true"
        yield Notice(message, places.of(name))


def _unused_predicates(
    domain: Domain, problems: Sequence[Problem], places: _Declarations
) -> Iterator[Notice]:
    tested = tested_outside_rules(domain, problems)
    below = dependencies(domain.rules)
    needed = tested.union(*(below.get(name, ()) for name in tested))
    for name in domain.derived:
        if name not in needed:
            message = f"'{name}' is derived, but no action and no goal of these problems depends on it"
            yield Notice(message, places.of(name))


class _Declarations:
    """Where the domain's file declares each predicate. The model does not keep this."""

    def __init__(self, domain: Domain) -> None:
        self._source = domain.source
        sections = Syntax(domain.source).definition("domain")[1].items if domain.source else ()
        self._groups = {
            item.head: item
            for section in sections
            if isinstance(section, Group) and section.head == ":predicates"
            for item in section.items
            if isinstance(item, Group)
        }

    def of(self, predicate: str) -> Location | None:
        group = self._groups.get(predicate)
        return self._source.locate(group.start) if self._source and group else None
