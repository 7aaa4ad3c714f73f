"""A prior over rules: how surprising they would be as a modeller's work, in bits.

Plans rarely pin a rule down, so many edits fit them. A fault tends to leave a trace, such as a variable that
nothing uses or a case that no longer mirrors its sibling. The edit that removes the trace is the likely one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, permutations

from relagent.ilp.terms import linked
from relagent.learners.repair.cost.symmetry import are_twins, skeleton
from relagent.learners.repair.theory import CONDITION
from relagent.logic.formulas import (
    TRUE,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Not,
    Or,
    Rule,
    children,
    is_variable,
    negate,
    signed_atoms,
)
from relagent.logic.paths import places

UNUSED_VARIABLE = 2.5
LONE_VARIABLE = 0.5
STRAY_LITERAL = 1.5
TWINS = 2.0
TWIN_LITERAL = 0.5
NEAR_TWIN = 1.6

_MOST_COMPARED = 12


def surprise(rules: Sequence[Rule]) -> float:
    by_head: dict[str, list[Rule]] = {}
    for rule in rules:
        by_head.setdefault(rule.head.predicate, []).append(rule)
    return sum(_definition_surprise(tuple(definition)) for definition in by_head.values())


@lru_cache(maxsize=4096)
def _definition_surprise(rules: tuple[Rule, ...]) -> float:
    choices = [[rule.body for rule in rules]]
    choices += [
        list(p.formula.parts) for rule in rules for p in places(rule.body) if isinstance(p.formula, Or)
    ]
    credits: dict[Hashable, float] = {}
    for cases in choices:
        for shape, credit in _likenesses(cases):
            credits[shape] = max(credit, credits.get(shape, 0.0))
    return sum(map(_rule_surprise, rules)) - sum(credits.values())


@lru_cache(maxsize=4096)
def _rule_surprise(rule: Rule) -> float:
    # The condition of an effect need not speak of every parameter.
    needed = () if rule.head.predicate.startswith(CONDITION) else rule.variables
    total = UNUSED_VARIABLE * sum(_ways_without(variable.name, rule.body, True) for variable in needed)
    for place in places(rule.body):
        formula = place.formula
        if isinstance(formula, Exists | Forall):
            for variable in formula.variables:
                uses = [atom for atom, _ in signed_atoms(formula.body) if variable.name in atom.args]
                if ways := _ways_without(variable.name, formula.body, isinstance(formula, Exists)):
                    total += UNUSED_VARIABLE * ways
                elif len(uses) == 1:
                    total += LONE_VARIABLE
        elif isinstance(formula, Atom):
            total += 2 * UNUSED_VARIABLE * (formula == rule.head)
            total += STRAY_LITERAL * looks_stray(formula.args)
        elif isinstance(formula, And | Or):
            parts = formula.parts
            total += STRAY_LITERAL * sum(a == b or a == negate(b) for a, b in combinations(parts, 2))
            names = [part.predicate for part in parts if isinstance(part, Atom) and len(part.args) > 1]
            total += LONE_VARIABLE * (len(names) - len(set(names))) * isinstance(formula, And)
    return total + STRAY_LITERAL * _loose_literals(rule)


def looks_stray(args: Sequence[object]) -> bool:
    """Whether a literal's arguments repeat a variable, or name none of the rule's."""
    variables = [arg for arg in args if isinstance(arg, str) and is_variable(arg)]
    return len(set(variables)) < len(variables) or bool(args and not variables)


def _ways_without(name: str, formula: Formula, positive: bool) -> int:
    """The ways for a formula to hold (or, if not `positive`, to fail) that ignore a variable."""
    if isinstance(formula, Atom):
        return int(name not in formula.args)
    if isinstance(formula, Not):
        return _ways_without(name, formula.body, not positive)
    if isinstance(formula, Exists | Forall):
        if any(variable.name == name for variable in formula.variables):
            return 1
        if isinstance(formula, Exists) != positive:
            return int(all(name not in atom.args for atom, _ in signed_atoms(formula)))
        return _ways_without(name, formula.body, positive)
    parts = (
        children(formula) if isinstance(formula, And | Or) else (Not(formula.condition), formula.consequence)
    )
    counts = [_ways_without(name, part, positive) for part in parts]
    if isinstance(formula, And) == positive:
        return min(counts, default=1)
    return min(sum(counts), 3)


def _loose_literals(rule: Rule) -> int:
    """Those that no chain of shared variables ties to the head."""
    groups = [set(filter(is_variable, atom.args)) for atom, _ in signed_atoms(rule.body)]
    tied = linked((variable.name for variable in rule.variables), groups)
    return sum(bool(tied and group and not group & tied) for group in groups)


def _likenesses(cases: Sequence[Formula]) -> Iterator[tuple[Hashable, float]]:
    """The skeleton of each case that resembles a sibling, with a credit that grows with the resemblance."""
    if len(cases) > _MOST_COMPARED:
        return
    cases = list(dict.fromkeys(cases))
    kinds = [Counter((atom.predicate, sign) for atom, sign in signed_atoms(case)) for case in cases]
    for (one, its), (other, others) in permutations(zip(cases, kinds, strict=True), 2):
        together, shared = (its | others).total(), (its & others).total()
        if together > 1 and are_twins(one, other):
            yield skeleton(one), TWINS + TWIN_LITERAL * min(shared, 6)
        elif together > 1 and 2 * shared >= together:
            yield skeleton(one), NEAR_TWIN / (2 + together - shared)


def lonely_variables(
    rule: Rule, path: Iterable[int], counting: Formula = TRUE
) -> Iterator[tuple[str, float]]:
    """The variables in scope at a path that the literals around it hardly use, each with its surprise.

    The part at the path is left out of account, but the literals of `counting` are not.
    """
    formula, names, uses = rule.body, [v.name for v in rule.variables], Counter(rule.head.args)
    for position in path:
        if isinstance(formula, Exists | Forall):
            names += [variable.name for variable in formula.variables]
        elif isinstance(formula, And):
            others = And(formula.parts[:position] + formula.parts[position + 1 :])
            uses.update(arg for atom, _ in signed_atoms(others) for arg in atom.args)
        formula = children(formula)[position]
    uses.update(arg for atom, _ in signed_atoms(counting) for arg in atom.args)
    for name in names:
        if uses[name] - (name in rule.head.args) <= 0:
            yield name, UNUSED_VARIABLE
        elif uses[name] == 1:
            yield name, LONE_VARIABLE
