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
class Edit:
    """`old` is dropped, or replaced by `new`, or `new` is joined to what stands there.

    The place is `path` in the user's rule of that `number`. A new rule has no number, and `rule` is itself.
    """

    rule: Rule
    number: int | None
    path: Path
    old: Formula | None
    new: Formula | None
    junction: Junction | None = None  # of a dropped or added part; `Or` for a whole rule


def differences(original: Rules, rules: Rules) -> list[Edit]:
    kept = {id(rule) for rule in rules} & {id(rule) for rule in original}
    old = {number: rule for number, rule in enumerate(original) if id(rule) not in kept}
    new = dict(enumerate(rule for rule in rules if id(rule) not in kept))
    options = [
        (_extent(edits) - size(before.body) - size(after.body), number, other, edits)
        for number, before in old.items()
        for other, after in new.items()
        if (before.head, before.variables) == (after.head, after.variables)
        for edits in [_compare_rules(before, number, after.body)]
    ]
    found = _pair_off(options, old, new)
    found += [Edit(rule, number, (), rule.body, None, Or) for number, rule in old.items()]
    found += [Edit(rule, None, (), None, rule.body, Or) for rule in new.values()]
    return sorted(found, key=lambda c: (len(original) if c.number is None else c.number, c.path, str(c.new)))


@lru_cache(maxsize=2000)
def _compare_rules(before: Rule, number: int, body: Formula) -> list[Edit]:
    return _compare(before.body, body, Edit(before, number, (), None, None))


def applied(original: Rules, edits: Iterable[Edit]) -> Rules:
    """The user's rules with the changes made. Rules that stay are the same objects."""
    by_rule: dict[int | None, list[Edit]] = {}
    for edit in edits:
        by_rule.setdefault(edit.number, []).append(edit)
    rules = []
    for number, rule in enumerate(original):
        body = _rebuilt(rule.body, (), by_rule.get(number, []))
        if body is not None:
            rules.append(rule if body is rule.body else replace(rule, body=body))
    return (*rules, *(edit.rule for edit in by_rule.get(None, [])))


def _rebuilt(formula: Formula, path: Path, edits: Sequence[Edit]) -> Formula | None:
    edits = [edit for edit in edits if edit.path[: len(path)] == path]
    if not edits:
        return formula
    parts = (_rebuilt(child, (*path, i), edits) for i, child in enumerate(children(formula)))
    result: Formula | None = with_children(formula, (part for part in parts if part is not None))
    here = [edit for edit in edits if edit.path == path]
    for edit in here:
        if edit.old is not None:
            result = edit.new
    # Parts that join the formula's own connective go inside it, before it is wrapped in the other.
    for edit in sorted(here, key=lambda edit: edit.junction is not type(formula)):
        if edit.old is None and edit.new is not None and edit.junction and result is not None:
            result = joined(result, edit.new, edit.junction)
    return result


def joined(formula: Formula, part: Formula, junction: Junction) -> Formula:
    return junction((*formula.parts, part)) if isinstance(formula, junction) else junction((formula, part))


def _compare(old: Formula, new: Formula, place: Edit) -> list[Edit]:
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
        wrapped_twice = any(edit.path == place.path and edit.old is None for edit in inner)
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


def _compare_parts(before: Formula, after: And | Or, place: Edit) -> list[Edit]:
    old, new = dict(enumerate(children(before))), dict(enumerate(after.parts))
    for position, part in list(old.items()):
        same = next((other for other, candidate in new.items() if candidate == part), None)
        if same is not None:
            del old[position], new[same]
    options = [
        (_extent(edits) - size(a) - size(b), position, other, edits)
        for position, a in old.items()
        for other, b in new.items()
        for edits in [_compare(a, b, replace(place, path=(*place.path, position)))]
    ]
    found, junction = _pair_off(options, old, new), type(after)
    found += [replace(place, path=(*place.path, i), old=part, junction=junction) for i, part in old.items()]
    return found + [replace(place, new=part, junction=junction) for part in new.values()]


def _pair_off(
    options: list[tuple[float, int, int, list[Edit]]], old: dict[int, Any], new: dict[int, Any]
) -> list[Edit]:
    """Pairs old with new where editing saves on dropping and adding, and removes those pairs."""
    found = []
    for saving, position, other, edits in sorted(options, key=lambda option: option[:3]):
        if saving < 0 and position in old and other in new:
            del old[position], new[other]
            found += edits
    return found


def _extent(edits: Iterable[Edit]) -> float:
    """The literals touched, by which one account of a difference is chosen over another."""
    return sum(touched(edit) for edit in edits)


def touched(edit: Edit) -> float:
    """About how many literals a change touches. A slip within one literal counts for less than two."""
    if edit.old is None or edit.new is None:
        return size(edit.old or edit.new or And())
    old, new = [*signed_atoms(edit.old)], [*signed_atoms(edit.new)]
    if [atom for atom, _ in old] == [atom for atom, _ in new]:
        return 1.0  # a negation, a connective or a quantifier
    if len(old) == len(new) == 1 and is_literal(edit.old) and is_literal(edit.new):
        (a, _), (b, _) = old[0], new[0]
        if a.predicate == b.predicate or a.args == b.args:
            return 1.5
    return len(old) + len(new) + 0.5
