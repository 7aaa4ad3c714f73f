"""The difference between the user's rules and a repair, as changes that can be made one without another."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeAlias

from relagent.logic.formulas import (
    And,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Rule,
    children,
    is_literal,
    signed_atoms,
    size,
    with_children,
)
from relagent.logic.paths import Path

Rules: TypeAlias = tuple[Rule, ...]
Junction: TypeAlias = type[And] | type[Or]


@dataclass(frozen=True, slots=True)
class Change:
    """`old` is dropped, or replaced by `new`, or `new` is joined to what stands there.

    The place is `path` in the user's rule of that `number`. A new rule has no number, and `rule` is itself.
    """

    rule: Rule
    number: int | None
    path: Path
    old: Formula | None
    new: Formula | None
    junction: Junction | None = None  # of a dropped or added part; `Or` for a whole rule


def differences(original: Rules, rules: Rules) -> list[Change]:
    kept = {id(rule) for rule in rules} & {id(rule) for rule in original}
    old = {number: rule for number, rule in enumerate(original) if id(rule) not in kept}
    new = dict(enumerate(rule for rule in rules if id(rule) not in kept))
    options = [
        (_extent(changes) - size(before.body) - size(after.body), number, other, changes)
        for number, before in old.items()
        for other, after in new.items()
        if (before.head, before.variables) == (after.head, after.variables)
        for changes in [_compare_rules(before, number, after.body)]
    ]
    found = _pair_off(options, old, new)
    found += [Change(rule, number, (), rule.body, None, Or) for number, rule in old.items()]
    found += [Change(rule, None, (), None, rule.body, Or) for rule in new.values()]
    return sorted(found, key=lambda c: (len(original) if c.number is None else c.number, c.path, str(c.new)))


@lru_cache(maxsize=2000)
def _compare_rules(before: Rule, number: int, body: Formula) -> list[Change]:
    return _compare(before.body, body, Change(before, number, (), None, None))


def applied(original: Rules, changes: Iterable[Change]) -> Rules:
    """The user's rules with the changes made. Rules that stay are the same objects."""
    by_rule: dict[int | None, list[Change]] = {}
    for change in changes:
        by_rule.setdefault(change.number, []).append(change)
    rules = []
    for number, rule in enumerate(original):
        body = _rebuilt(rule.body, (), by_rule.get(number, []))
        if body is not None:
            rules.append(rule if body is rule.body else replace(rule, body=body))
    return (*rules, *(change.rule for change in by_rule.get(None, [])))


def _rebuilt(formula: Formula, path: Path, changes: Sequence[Change]) -> Formula | None:
    changes = [change for change in changes if change.path[: len(path)] == path]
    if not changes:
        return formula
    parts = (_rebuilt(child, (*path, i), changes) for i, child in enumerate(children(formula)))
    result: Formula | None = with_children(formula, (part for part in parts if part is not None))
    here = [change for change in changes if change.path == path]
    for change in here:
        if change.old is not None:
            result = change.new
    # Parts that join the formula's own connective go inside it, before it is wrapped in the other.
    for change in sorted(here, key=lambda change: change.junction is not type(formula)):
        if change.old is None and change.new is not None and change.junction and result is not None:
            result = joined(result, change.new, change.junction)
    return result


def joined(formula: Formula, part: Formula, junction: Junction) -> Formula:
    return junction((*formula.parts, part)) if isinstance(formula, junction) else junction((formula, part))


def _compare(old: Formula, new: Formula, place: Change) -> list[Change]:
    if old == new:
        return []
    if isinstance(new, And | Or) and type(old) is type(new):
        return _compare_parts(old, new, place)
    options = [[replace(place, old=old, new=new)]]
    if isinstance(old, And | Or) and any(new in (part, *children(part)[:1]) for part in old.parts):
        # All parts but one have gone, and the connective with them.
        options.insert(0, _compare_parts(old, type(old)((new,)), place))
    elif isinstance(new, And | Or) and new.parts:
        # The old formula may have been wrapped in a new connective, as its first part.
        first, *added = new.parts
        inner = _compare(old, first, place)
        wrapped_twice = any(change.path == place.path and change.old is None for change in inner)
        if isinstance(old, And | Or) or not wrapped_twice:
            options.insert(0, inner + [replace(place, new=part, junction=type(new)) for part in added])
    elif _same_connective(old, new):
        pairs = enumerate(zip(children(old), children(new), strict=True))
        return [c for i, (a, b) in pairs for c in _compare(a, b, replace(place, path=(*place.path, i)))]
    return min(options, key=_extent)


def _same_connective(old: Formula, new: Formula) -> bool:
    if isinstance(old, Exists | Forall) and isinstance(new, Exists | Forall):
        return type(old) is type(new) and old.variables == new.variables
    return (
        type(old) is type(new) and isinstance(old, Not | Imply) and not (is_literal(old) and is_literal(new))
    )


def _compare_parts(before: Formula, after: And | Or, place: Change) -> list[Change]:
    old, new = dict(enumerate(children(before))), dict(enumerate(after.parts))
    for position, part in list(old.items()):
        same = next((other for other, candidate in new.items() if candidate == part), None)
        if same is not None:
            del old[position], new[same]
    options = [
        (_extent(changes) - size(a) - size(b), position, other, changes)
        for position, a in old.items()
        for other, b in new.items()
        for changes in [_compare(a, b, replace(place, path=(*place.path, position)))]
    ]
    found, junction = _pair_off(options, old, new), type(after)
    found += [replace(place, path=(*place.path, i), old=part, junction=junction) for i, part in old.items()]
    return found + [replace(place, new=part, junction=junction) for part in new.values()]


def _pair_off(
    options: list[tuple[float, int, int, list[Change]]], old: dict[int, Any], new: dict[int, Any]
) -> list[Change]:
    """Pairs old with new where editing saves on dropping and adding, and removes those pairs."""
    found = []
    for saving, position, other, changes in sorted(options, key=lambda option: option[:3]):
        if saving < 0 and position in old and other in new:
            del old[position], new[other]
            found += changes
    return found


def _extent(changes: Iterable[Change]) -> float:
    """The literals touched, by which one account of a difference is chosen over another."""
    return sum(touched(change) for change in changes)


def touched(change: Change) -> float:
    """About how many literals a change touches. A slip within one literal counts for less than two."""
    if change.old is None or change.new is None:
        return size(change.old or change.new or And())
    old, new = [*signed_atoms(change.old)], [*signed_atoms(change.new)]
    if [atom for atom, _ in old] == [atom for atom, _ in new]:
        return 1.0  # a negation, a connective or a quantifier
    if len(old) == len(new) == 1 and is_literal(change.old) and is_literal(change.new):
        (a, _), (b, _) = old[0], new[0]
        if a.predicate == b.predicate or a.args == b.args:
            return 1.5
    return len(old) + len(new) + 0.5
