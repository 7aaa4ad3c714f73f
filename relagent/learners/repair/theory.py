"""The theory under revision: a domain as a list of rules, so that one kind of edit reaches every part of it.

Beside the user's rules, each action that may be edited gives these. No declared name can hold a colon.

    pre:stack(parameters)                 <- its precondition
    when:1:stack(parameters, variables)   <- the condition of its effect number 1
    effect:1:stack(parameters, variables) <- the literals of that effect; number 0 is the unconditional one

The first two kinds are evaluated like any rule. The third is only edited, and a replay reads it. A
parameter's type is edited as the literal `(type:block ?x)` in the precondition.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache

from relagent.learners.repair.edits import Edit, Edits, Rules, edited
from relagent.logic.formulas import (
    And,
    Atom,
    Formula,
    Rule,
    Types,
    Variable,
    atom_of,
    atom_over,
    conjuncts,
    is_literal,
)
from relagent.pddl.model import Action, Domain

PRECONDITION, CONDITION, EFFECT, OF_TYPE = "pre:", "when:", "effect:", "type:"

_RULES_KEPT = 4096


def action_of(head: str) -> str | None:
    """The action that the rule of this head is a part of, if it is one."""
    return head.rpartition(":")[2] if ":" in head else None


def part_name(kind: str, action: str, number: int) -> str:
    return f"{kind}{number}:{action}"


def type_test(variable: Variable) -> Atom:
    return Atom(OF_TYPE + " ".join(variable.types), (variable.name,))


def tested_type(formula: Formula) -> Types | None:
    """The inverse of `type_test`."""
    is_test = isinstance(formula, Atom) and formula.predicate.startswith(OF_TYPE)
    return (
        tuple(formula.predicate.removeprefix(OF_TYPE).split())
        if is_test and isinstance(formula, Atom)
        else None
    )


class Theory:
    """`open_domain` is for replays: its editable actions take any objects, and test their parts by name."""

    def __init__(self, domain: Domain, actions: Mapping[str, tuple[Variable, ...]] | None = None) -> None:
        """`actions` are those that may be edited, each with types wide enough for the steps that work."""
        self.domain, self.actions = domain, actions or {}
        parts = [part for name, wide in self.actions.items() for part in _parts(domain.actions[name], wide)]
        tested = (*domain.rules, *(part for part in parts if not part.head.predicate.startswith(EFFECT)))
        self.rules: Rules = (*tested, *(part for part in parts if part.head.predicate.startswith(EFFECT)))
        has_rules = domain.rules or ":derived-predicates" in domain.requirements
        self.is_without_rules = bool(self.actions and not has_rules)  # and probably meant to stay so
        self.numbers = {rule.head.predicate: number for number, rule in enumerate(self.rules)}
        # Then every edit is one of a literal that stands directly in a precondition or an effect.
        self.is_flat = all(
            r.head.predicate.startswith(PRECONDITION) and all(map(is_literal, conjuncts(r.body)))
            for r in tested
        )
        self.parts = {part.head.predicate: part for part in parts}
        self.open_domain = replace(
            domain,
            predicates={**domain.predicates, **{name: part.variables for name, part in self.parts.items()}},
            rules=tested,
            actions={**domain.actions, **{name: self._opened(name) for name in self.actions}},
        )
        # The same edits give the same object, so that the evaluator compiles it once.
        self._edited = lru_cache(_RULES_KEPT)(_edited_rule)
        self.action = lru_cache(_RULES_KEPT)(self._action)

    def applied(self, edits: Iterable[Edit]) -> Rules:
        """The rules to evaluate."""
        own, tested = _by_rule(edits), enumerate(self.open_domain.rules)
        rules = [self._edited(own[number]) if number in own else rule for number, rule in tested]
        return tuple(filter(None, [*rules, *(self._edited((edit,)) for edit in own.get(None, ()))]))

    def effects(self, edits: Iterable[Edit]) -> Rules:
        """The effects that the edits change, as they then are."""
        own = _by_rule(edit for edit in edits if edit.head.startswith(EFFECT))
        return tuple(filter(None, map(self._edited, own.values())))

    def edited_actions(self, edits: Edits) -> dict[str, Action]:
        names = filter(None, dict.fromkeys(action_of(edit.head) for edit in edits))
        return {
            name: self.action(name, tuple(e for e in edits if action_of(e.head) == name)) for name in names
        }

    def revised(self, edits: Edits) -> Domain:
        given = self.domain
        rules = tuple(rule for rule in self.applied(edits) if not action_of(rule.head.predicate))
        invented = {r.head.predicate: r.variables for r in rules if r.head.predicate not in given.predicates}
        actions = {**given.actions, **self.edited_actions(edits)}
        return replace(given, rules=rules, predicates={**given.predicates, **invented}, actions=actions)

    def _action(self, name: str, edits: Edits) -> Action:
        given = self.domain.actions[name]
        bodies = {r.head.predicate: r.body for r in filter(None, map(self._edited, _by_rule(edits).values()))}
        parameters, precondition = given.parameters, given.precondition
        if (body := bodies.get(PRECONDITION + name)) is not None:
            parts = body.parts if isinstance(body, And) else (body,)
            types = {p.args[0]: own for p in parts if isinstance(p, Atom) and (own := tested_type(p))}
            parameters = tuple(Variable(p.name, types.get(p.name, p.types)) for p in parameters)
            precondition = _like(precondition, And(tuple(p for p in parts if not tested_type(p))))
        effects = []
        for number, effect in enumerate(given.numbered_effects):
            if (body := bodies.get(part_name(CONDITION, name, number))) is not None:
                effect = replace(effect, condition=_like(effect.condition, body))
            if (body := bodies.get(part_name(EFFECT, name, number))) is not None:
                signed = [(atom, atom is part) for part in conjuncts(body) if (atom := atom_of(part))]
                adds, deletes = (tuple(a for a, own in signed if own == sign) for sign in (True, False))
                effect = replace(effect, adds=adds, deletes=deletes)
            if effect.adds or effect.deletes or effect.costs or (number and body is None):
                effects.append(effect)
        return Action(name, parameters, precondition, tuple(effects))

    def _opened(self, name: str) -> Action:
        action = self.domain.actions[name]
        plain, *others = action.numbered_effects
        conditions = (self.parts[part_name(CONDITION, name, n)].head for n, _ in enumerate(others, 1))
        return Action(
            name,
            tuple(Variable(parameter.name) for parameter in action.parameters),
            self.parts[PRECONDITION + name].head,
            (plain, *(replace(e, condition=c) for e, c in zip(others, conditions, strict=True))),
        )


def _parts(action: Action, wide: tuple[Variable, ...]) -> Iterator[Rule]:
    def part(name: str, variables: tuple[Variable, ...], body: Formula, *more: Formula) -> Rule:
        parts = body.parts if isinstance(body, And) else (body,)
        return Rule(atom_over(name, variables), variables, And((*parts, *more)))

    too_narrow = [parameter for parameter in action.parameters if parameter not in wide]
    yield part(PRECONDITION + action.name, wide, action.precondition, *map(type_test, too_narrow))
    for number, effect in enumerate(action.numbered_effects):
        variables = (*wide, *effect.variables)
        if number:
            yield part(part_name(CONDITION, action.name, number), variables, effect.condition)
        yield part(part_name(EFFECT, action.name, number), variables, And(effect.literals))


def _like(given: Formula, body: Formula) -> Formula:
    """A condition that the user wrote without an `and` gets none that it does not need."""
    alone = isinstance(body, And) and len(body.parts) == 1 and not isinstance(given, And)
    return body.parts[0] if alone and isinstance(body, And) else body


def _by_rule(edits: Iterable[Edit]) -> dict[int | None, Edits]:
    found: dict[int | None, Edits] = {}
    for edit in edits:
        found[edit.number] = (*found.get(edit.number, ()), edit)
    return found


def _edited_rule(edits: Edits) -> Rule | None:
    first = edits[0]
    if first.number is None and first.new is not None:
        return replace(first.rule, body=first.new)
    return edited(first.rule, edits)
