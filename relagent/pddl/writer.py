"""Writing domains and problems that read back equal, and that other tools read too."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

from relagent.logic.formulas import OBJECT, TRUE, And, Atom, Rule, Types
from relagent.pddl.layout import (
    Block,
    after,
    aligned,
    declaration,
    filled,
    formula_block,
    hanging,
    indented,
    on_one_line,
    rule_opening,
)
from relagent.pddl.model import TOTAL_COST, Action, Domain, Effect, Problem
from relagent.pddl.requirements import required, required_by


def write_domain(domain: Domain) -> str:
    """A domain as PDDL in our own layout. `rewrite` keeps the user's."""
    return "\n".join(hanging(f"(define (domain {domain.name})", [domain_sections(domain)])) + "\n"


def domain_sections(domain: Domain) -> Block:
    predicates = [[declaration(name, parameters)] for name, parameters in domain.predicates.items()]
    functions = [[f"{declaration(name, terms)} - number"] for name, terms in domain.functions.items()]
    lines = [
        *_requirements(required(domain)),
        *typed_names("(:types", domain.types),
        *typed_names("(:constants", domain.constants),
        *(hanging("(:predicates", predicates) if predicates else ()),
        *(hanging("(:functions", functions) if functions else ()),
    ]
    for block in (*(_rule(rule, 2) for rule in domain.rules), *map(_action, domain.actions.values())):
        lines += ["", *block]
    return lines


def write_problem(problem: Problem, domain: Domain) -> str:
    """A problem as PDDL."""
    facts = [
        filled((f"({' '.join(fact)})" for fact in run), 4) for _, run in groupby(problem.init, itemgetter(0))
    ]
    values = [[f"(= ({' '.join(term)}) {_number(value)})"] for term, value in problem.function_values.items()]
    for_goal = [name for name in required_by([problem.goal]) if name not in required(domain)]
    lines = [
        f"(:domain {problem.domain_name})",
        *(_requirements(for_goal) if for_goal else ()),
        *typed_names("(:objects", problem.objects),
        *hanging("(:init", facts + values),
        *aligned("(:goal", [formula_block(problem.goal, 9)]),
        *([f"(:metric minimize ({TOTAL_COST}))"] if problem.minimises_cost else ()),
    ]
    return "\n".join(hanging(f"(define (problem {problem.name})", [lines])) + "\n"


def write_rule(rule: Rule, indent: int = 2) -> str:
    """A `(:derived ...)` section with every line indented, and no line end after the last."""
    return "\n".join(indented(_rule(rule, indent), indent))


def write_action(action: Action) -> str:
    return "\n".join(_action(action))


def _number(value: float) -> str:
    """Without an exponent, which PDDL lacks, and whole where it can be, as Fast Downward wants."""
    return str(int(value)) if value == int(value) else format(Decimal(repr(value)), "f")


def _requirements(names: Iterable[str]) -> Block:
    return aligned("(:requirements", [filled(names, 17)])


def typed_names(opening: str, names: Mapping[str, Types]) -> Block:
    """Types or objects, a group for each type. One with several types stands in several groups."""
    groups: dict[str, list[str]] = {}
    for name, types in names.items():
        for kind in types:
            groups.setdefault(kind, []).append(name)
    bare = groups.pop(OBJECT, [])
    rows = [[*members[:-1], f"{members[-1]} - {kind}"] for kind, members in groups.items()]
    if bare and rows and opening == "(:types":
        rows.insert(0, [*bare[:-1], f"{bare[-1]} - {OBJECT}"])  # parents before their children
    elif bare:
        rows.append(bare)  # the `pddl` package refuses an object that is declared `- object`
    return aligned(opening, (filled(row, len(opening) + 3) for row in rows)) if rows else []


def _rule(rule: Rule, column: int) -> Block:
    return hanging(rule_opening(rule), [formula_block(rule.body, column + 2)])


def _action(action: Action) -> Block:
    fields = [
        [f":parameters {declaration('', action.parameters)}"],
        after(":precondition", formula_block(action.precondition, 18)),
        after(":effect", effects_block(action.effects, 12)),
    ]
    return hanging(f"(:action {action.name}", fields)


def effects_block(effects: Iterable[Effect], column: int) -> Block:
    return _conjunction([block for effect in effects for block in _effect(effect, column + 5)], column)


def _effect(effect: Effect, column: int) -> list[Block]:
    """The parts that an effect adds to its action's conjunction."""
    amounts = [cost if isinstance(cost, Atom) else _number(cost) for cost in effect.costs]
    parts = [
        *([f"(not {atom})"] for atom in effect.deletes),
        *([str(atom)] for atom in effect.adds),
        *([f"(increase ({TOTAL_COST}) {amount})"] for amount in amounts),
    ]
    if effect.is_plain:
        return parts
    inner = column + 2 * bool(effect.variables)
    if effect.condition == TRUE:
        block = _conjunction(parts, inner)
    else:
        condition = TRUE if effect.condition == And((TRUE,)) else effect.condition
        sides = [formula_block(condition, inner + 6), _conjunction(parts, inner + 6)]
        block = on_one_line("(when", sides, inner) or aligned("(when", sides)
    if effect.variables:
        opening = f"(forall {declaration('', effect.variables)}"
        block = on_one_line(opening, [block], column) or hanging(opening, [block])
    return [block]


def _conjunction(parts: list[Block], column: int) -> Block:
    if len(parts) == 1:
        return parts[0]
    return on_one_line("(and", parts, column) or aligned("(and", parts)
