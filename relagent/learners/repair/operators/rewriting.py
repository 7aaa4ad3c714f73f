"""Revision operators that rework what is there: dropping, negating, re-argumenting and mirroring."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from relagent.learners.repair.cost.symmetry import are_twins, skeleton, unordered
from relagent.learners.repair.edits import Edits, joined
from relagent.learners.repair.operators.language import LanguageBias, Scope, Signatures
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

_SMALL_CASE = 6  # in a larger one, only constants swap roles

Images = Callable[[Formula, Scope], Iterator[Formula]]


def _can_drop(point: RevisionPoint) -> bool:
    parent = point.place.parent
    return point.is_rule or isinstance(parent, And) or (isinstance(parent, Or) and len(parent.parts) > 1)


def drops(found: Sequence[RevisionPoint]) -> Iterator[Edits]:
    return (point.replacing(None) for point in found if _can_drop(point))


def double_drops(found: Sequence[RevisionPoint]) -> Iterator[Edits]:
    """Two stray conditions can block the same proofs, so that dropping either alone shows no gain."""
    loose = [
        s for s in found if is_literal(s.formula) and isinstance(s.place.parent, And | Or) and _can_drop(s)
    ]
    for first, second in combinations(loose, 2):
        if first.within is None:
            yield replace(first, edits=second.replacing(None)).replacing(None)


def negations(found: Sequence[RevisionPoint]) -> Iterator[Edits]:
    for point in found:
        if size(point.formula) <= 2 and not isinstance(point.formula, And | Or | Imply):
            yield point.replacing(negate(point.formula))


def flips(found: Sequence[RevisionPoint]) -> Iterator[Edits]:
    """A quantifier, a connective or the sign of a larger part turned into its opposite."""
    for point in found:
        match formula := point.formula:
            case Exists(variables, body) | Forall(variables, body):
                yield point.replacing((Forall if isinstance(formula, Exists) else Exists)(variables, body))
            case And(parts) | Or(parts) if len(parts) > 1:
                yield point.replacing((Or if isinstance(formula, And) else And)(parts))
            case Imply(condition, consequence):
                yield point.replacing(And((condition, consequence)))
                yield point.replacing(Imply(consequence, condition))
        if size(formula) > 1 and not isinstance(point.place.parent, Not):
            yield point.replacing(negate(formula))


def rewordings(point: RevisionPoint, language: LanguageBias, signatures: Signatures) -> Iterator[Edits]:
    """A literal with one argument changed, two swapped, or another predicate."""
    ((atom, positive),) = signed_atoms(point.formula)
    scope = point.place.scope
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
    return (point.replacing(option if positive else Not(option)) for option in options if option != atom)


def with_mirror_image(
    point: RevisionPoint, part: Formula, found: Sequence[RevisionPoint], images: Images
) -> Iterator[Edits]:
    """A condition added to a case that is alone in its `or` or has a twin, and the result's mirror image.

    Where both of two mirrored cases are wrong, mending one alone may well make things worse.
    """
    others = [case for case in _cases_around(point, found) if case is not point]
    if not isinstance(point.place.parent, Or) or point.within or len(others) > 1:
        return
    case, after = joined(point.formula, part, And), point.joining(part, And)
    for image in islice((image for image in images(case, ()) if image != case), 1):
        if not others:
            yield replace(point, edits=after).beside(image)
        elif skeleton(others[0].formula) == skeleton(point.formula):
            yield replace(others[0], edits=after).replacing(image)


def mirrorings(found: Sequence[RevisionPoint], images: Images) -> Iterator[Edits]:
    """A case copied with roles swapped: as a new case, or in place of a sibling."""
    for point in found:
        place, cases = point.place, _cases_around(point, found)
        known = {unordered(case.formula) for case in cases}
        has_twin = sum(are_twins(case.formula, point.formula) for case in cases) > 1
        is_case = place.parent is None or isinstance(place.parent, Or)
        for image in images(point.formula, place.scope if is_case else ()) if cases else ():
            if unordered(image) not in known:
                known.add(unordered(image))
                yield point.beside(image)
                siblings = (case for case in cases if case is not point and case.place.scope == place.scope)
                yield from (case.replacing(image) for case in siblings if not has_twin)


def _cases_around(point: RevisionPoint, found: Sequence[RevisionPoint]) -> list[RevisionPoint]:
    """The point and its sibling cases. A small condition counts as a lone case, any other part as none."""
    place = point.place
    if place.parent is None:
        return [p for p in found if p.is_rule and p.rule.head == point.rule.head]
    if isinstance(place.parent, Or):
        return [p for p in found if isinstance(p.place.parent, Or) and _junction_of(p) == _junction_of(point)]
    return [point] if size(point.formula) <= 3 and And in (type(point.formula), type(place.parent)) else []


def _junction_of(point: RevisionPoint) -> Hashable:
    """The same for the parts of one `and` or `or`, whether the user or an edit wrote them."""
    if point.within and not point.place.path:
        return point.number, None, point.within.path
    return point.number, point.within, point.place.path[:-1]


def mirror_images(
    language: LanguageBias, signatures: Signatures, formula: Formula, scope: Scope
) -> Iterator[Formula]:
    """The formula with two terms of one type exchanged, or two arguments of one predicate."""
    atoms = [atom for atom, _ in signed_atoms(formula)]
    used = dict.fromkeys(arg for atom in atoms for arg in atom.args)
    types, small = _types_of_terms(scope, language), len(atoms) <= _SMALL_CASE
    for term in (term for term in used if term in types and (small or not is_variable(term))):
        for other in language.terms(scope, types[term]):
            if types[other] == types[term] and is_variable(other) == is_variable(term):
                yield substitute(formula, {term: other, other: term})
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
