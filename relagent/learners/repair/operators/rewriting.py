"""Edits that rework what the user wrote: dropping, negating, re-argumenting and mirroring."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from relagent.learners.repair.cost.symmetry import are_twins, skeleton, unordered
from relagent.learners.repair.edits import Rules, joined
from relagent.learners.repair.operators.language import Scope, LanguageBias
from relagent.learners.repair.operators.points import RevisionPoint
from relagent.logic.formulas import (
    EQUALS,
    OBJECT,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Types,
    children,
    is_literal,
    is_variable,
    negate,
    signed_atoms,
    size,
    substitute,
    with_children,
)
from relagent.logic.paths import at

_SMALL_CASE = 6  # in a larger one, only constants swap roles


def _can_drop(point: RevisionPoint) -> bool:
    parent = point.place.parent
    return parent is None or isinstance(parent, And) or (isinstance(parent, Or) and len(parent.parts) > 1)


def drops(found: Sequence[RevisionPoint]) -> Iterator[Rules]:
    return (point.holding(None) for point in found if _can_drop(point))


def double_drops(found: Sequence[RevisionPoint]) -> Iterator[Rules]:
    """Two stray conditions can block the same proofs, so that dropping either alone shows no gain."""
    loose = [
        s for s in found if is_literal(s.formula) and isinstance(s.place.parent, And | Or) and _can_drop(s)
    ]
    for first, second in combinations(loose, 2):
        # The later one goes first, which leaves the path of the earlier one as it was.
        yield RevisionPoint(second.holding(None), first.number, first.place).holding(None)


def negations(found: Sequence[RevisionPoint]) -> Iterator[Rules]:
    for point in found:
        if size(point.formula) <= 2 and not isinstance(point.formula, And | Or | Imply):
            yield point.holding(negate(point.formula))


def flips(found: Sequence[RevisionPoint]) -> Iterator[Rules]:
    """A quantifier, a connective or the sign of a larger part turned into its opposite."""
    for point in found:
        match formula := point.formula:
            case Exists(variables, body) | Forall(variables, body):
                yield point.holding((Forall if isinstance(formula, Exists) else Exists)(variables, body))
            case And(parts) | Or(parts) if len(parts) > 1:
                yield point.holding((Or if isinstance(formula, And) else And)(parts))
            case Imply(condition, consequence):
                yield point.holding(And((condition, consequence)))
                yield point.holding(Imply(consequence, condition))
        if size(formula) > 1 and not isinstance(point.place.parent, Not):
            yield point.holding(negate(formula))


def rewordings(point: RevisionPoint, language: LanguageBias) -> Iterator[Rules]:
    """A literal with one argument changed, two swapped, or another predicate."""
    ((atom, positive),) = signed_atoms(point.formula)
    signatures, scope = language.signatures(point.rules), point.place.scope
    own = signatures.get(atom.predicate) or language.domain.predicates.get(atom.predicate, ())
    wanted = [parameter.types for parameter in own]
    if atom.predicate == EQUALS:
        types = _types_of_terms(scope, language)
        wanted = [types.get(other, (OBJECT,)) for other in reversed(atom.args)]
    allowed = [language.terms(scope, types) for types in wanted]
    options = [
        Atom(atom.predicate, (*atom.args[:position], term, *atom.args[position + 1 :]))
        for position, terms in enumerate(allowed)
        for term in terms
    ]
    for i, j in combinations(range(len(allowed)), 2):
        if atom.args[i] in allowed[j] and atom.args[j] in allowed[i] and atom.predicate != EQUALS:
            options.append(_transposed(atom, i, j))
    for name, parameters in signatures.items():
        if len(parameters) == len(atom.args) and all(
            arg in language.terms(scope, p.types) for arg, p in zip(atom.args, parameters, strict=True)
        ):
            options.append(Atom(name, atom.args))
    return (point.holding(option if positive else Not(option)) for option in options if option != atom)


def with_mirror_image(point: RevisionPoint, edited: Rules, language: LanguageBias) -> Iterator[Rules]:
    """An edit of a case that is alone in its `or` or has a twin, with the mirror image of the edited case.

    Where both of two mirrored cases are wrong, mending one alone may well make things worse.
    """
    path, parent = point.place.path, point.place.parent
    if not isinstance(parent, Or) or len(parent.parts) > 2:
        return
    if any(skeleton(part) != skeleton(point.formula) for part in parent.parts):
        return
    case = at(edited[point.number].body, path)
    around = RevisionPoint(edited, point.number, replace(point.place, path=path[:-1]))
    for image in islice((f for f in _images(case, (), language, edited) if f != case), 1):
        yield around.holding(Or((case, image) if path[-1] == 0 else (image, case)))


def mirrorings(found: Sequence[RevisionPoint], language: LanguageBias) -> Iterator[Rules]:
    """A case copied with roles swapped: as a new case, or in place of a sibling."""
    for point in found:
        place, cases = point.place, _cases_around(point, found)
        if not cases:
            continue
        known = {unordered(case.formula) for case in cases}
        has_twin = sum(are_twins(case.formula, point.formula) for case in cases) > 1
        is_case = place.parent is None or isinstance(place.parent, Or)
        for image in _images(point.formula, place.scope if is_case else (), language, point.rules):
            if unordered(image) in known:
                continue
            known.add(unordered(image))
            if isinstance(place.parent, Or):
                around = RevisionPoint(point.rules, point.number, replace(place, path=place.path[:-1]))
                yield around.holding(joined(place.parent, image, Or))
            else:
                yield point.joining(image, Or)
            if not has_twin:
                yield from (c.holding(image) for c in cases if c is not point and c.place.scope == place.scope)


def _cases_around(point: RevisionPoint, found: Sequence[RevisionPoint]) -> list[RevisionPoint]:
    """The site and its sibling cases. A small condition counts as a lone case, and any other part as none."""
    place, head = point.place, point.rules[point.number].head
    if place.parent is None:
        return [s for s in found if not s.place.path and s.rules[s.number].head == head]
    if isinstance(place.parent, Or):
        own_rule = (s for s in found if s.number == point.number and s.place.path)
        return [s for s in own_rule if s.place.path[:-1] == place.path[:-1]]
    return [point] if size(point.formula) <= 3 and And in (type(point.formula), type(place.parent)) else []


def _images(formula: Formula, scope: Scope, language: LanguageBias, rules: Rules) -> Iterator[Formula]:
    """The formula with two terms of one type exchanged, or two arguments of one predicate."""
    atoms = [atom for atom, _ in signed_atoms(formula)]
    used = dict.fromkeys(arg for atom in atoms for arg in atom.args)
    types, small = _types_of_terms(scope, language), len(atoms) <= _SMALL_CASE
    for term in (term for term in used if term in types and (small or not is_variable(term))):
        for other in language.terms(scope, types[term]):
            if types[other] == types[term] and is_variable(other) == is_variable(term):
                yield substitute(formula, {term: other, other: term})
    signatures = language.signatures(rules)
    for name in dict.fromkeys(atom.predicate for atom in atoms if small):
        for (i, first), (j, second) in combinations(enumerate(signatures.get(name, ())), 2):
            if first.types == second.types:
                yield _turned(formula, name, i, j)


def _types_of_terms(scope: Scope, language: LanguageBias) -> dict[str, Types]:
    return {**language.domain.constants, **{variable.name: variable.types for variable in scope}}


def _turned(formula: Formula, predicate: str, i: int, j: int) -> Formula:
    if isinstance(formula, Atom) and formula.predicate == predicate:
        return _transposed(formula, i, j)
    return with_children(formula, (_turned(child, predicate, i, j) for child in children(formula)))


def _transposed(atom: Atom, i: int, j: int) -> Atom:
    args = list(atom.args)
    args[i], args[j] = args[j], args[i]
    return Atom(atom.predicate, tuple(args))
