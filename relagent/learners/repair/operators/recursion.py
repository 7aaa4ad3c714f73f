"""Templates for recursion: what holds of one object spreads along a relation to the next."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations, permutations, product

from relagent.ilp.clause import Conjunction
from relagent.learners.repair.edits import Edits, Rules, new_rule
from relagent.learners.repair.operators.language import LanguageBias, Scope, Signatures, quantified
from relagent.logic.formulas import (
    EQUALS,
    TRUE,
    Atom,
    Formula,
    Not,
    Or,
    Types,
    Variable,
    conjunction,
    fresh_name,
    size,
    substitute,
)
from relagent.logic.packs import Probe, Some, Term

_MOST_HELPERS = 48


def links(
    language: LanguageBias, signatures: Signatures, start: Variable, scope: Scope
) -> Iterator[tuple[Conjunction, Variable]]:
    """Each literal that leads from a variable to a new one, with that new variable."""
    for name, parameters in signatures.items():
        for here, there in permutations(range(len(parameters)), 2):
            if language.fits(start.types, parameters[here].types):
                args: list[Term] = [Some(parameter.types) for parameter in parameters]
                args[here] = start.name
                new, literals = language.spelt_out(Probe(name, tuple(args)), scope, signatures)
                yield Conjunction(new, tuple(literals)), new[there - (there > here)]


def recursive_steps(language: LanguageBias, rules: Rules, head: Atom, scope: Scope) -> Iterator[Conjunction]:
    """Bodies that say: the head holds with a neighbour in place of one argument."""
    signatures = language.signatures(rules)
    edges = {name: own for name, own in signatures.items() if name != head.predicate}
    for variable in scope:
        for link, neighbour in links(language, edges, variable, scope):
            if not language.are_comparable(variable.types, neighbour.types):
                continue
            narrow = neighbour if language.domain.is_subtype(neighbour.types, variable.types) else variable
            new = tuple(Variable(v.name, narrow.types) if v is neighbour else v for v in link.variables)
            yield Conjunction(new, (*link.literals, substitute(head, {variable.name: neighbour.name})))


def path_helpers(language: LanguageBias, rules: Rules) -> Edits:
    """Rules for invented predicates: chains of one basic relation, perhaps only where a guard holds.

    A new rule may use them like any other predicate. Those that it does use become part of the repair.
    """
    signatures = language.signatures(rules)
    heads = {rule.head.predicate for rule in rules}
    guards = {name: own[0].types for name, own in signatures.items() if len(own) == 1 and name not in heads}
    taken, helpers = {*language.domain.predicates, *heads}, []
    for name, parameters in signatures.items():
        for first, second in combinations(range(len(parameters)) if name not in heads else (), 2):
            for suffix, variables, body_of in _chains(language, name, parameters, first, second, guards):
                helper = fresh_name(f"{name}-{suffix}", taken)
                taken.add(helper)
                helpers.append(new_rule(Atom(helper, ("?from", "?to")), variables, body_of(helper)))
    return tuple(sorted(helpers, key=lambda edit: size(edit.new or TRUE))[:_MOST_HELPERS])


def _chains(
    language: LanguageBias, edge: str, parameters: Scope, first: int, second: int, guards: Mapping[str, Types]
) -> Iterator[tuple[str, Scope, Callable[[str], Formula]]]:
    """Helpers along two arguments of a relation: the end of a name, parameters, and the body for a name."""
    source, target = parameters[first].types, parameters[second].types
    narrow, wide = (source, target) if language.domain.is_subtype(source, target) else (target, source)
    if not language.domain.is_subtype(narrow, wide) or language.terms((), narrow)[1:]:
        return
    others = tuple(Variable(f"?by{n}", p.types) for n, p in enumerate(parameters) if n not in (first, second))

    def link(start: str, end: str) -> Atom:
        args = [start if n == first else end if n == second else f"?by{n}" for n in range(len(parameters))]
        return Atom(edge, tuple(args))

    def strict(name: str) -> Formula:
        step = [Atom(name, ("?from", "?via")), link("?via", "?to")]
        return Or(
            (
                quantified(others, [link("?from", "?to")]),
                quantified((Variable("?via", narrow), *others), step),
            )
        )

    def reflexive(
        name: str, hop: Formula, at_ends: Sequence[Formula], on_links: Sequence[Formula]
    ) -> Formula:
        step = quantified((Variable("?via", wide), *others), [Atom(name, ("?from", "?via")), hop, *on_links])
        return conjunction([*at_ends, Or((Atom(EQUALS, ("?from", "?to")), step))])

    yield "chain", (Variable("?from", source), Variable("?to", target)), strict
    ends = Variable("?from", wide), Variable("?to", wide)
    hops: list[Formula] = [link("?via", "?to")]
    if source == target:
        hops.append(Or((link("?via", "?to"), link("?to", "?via"))))
    for word, hop in zip(("path", "link"), hops, strict=False):
        yield word, ends, partial(reflexive, hop=hop, at_ends=[], on_links=[])
        for name, guard in _guards(language, guards, [ends[1]]):
            yield f"{word}-{name}", ends, partial(reflexive, hop=hop, at_ends=guard, on_links=[])
        for name, guard in _guards(language, guards, others):
            yield f"{word}-{name}", ends, partial(reflexive, hop=hop, at_ends=[], on_links=guard)


def _guards(
    language: LanguageBias, unary: Mapping[str, Types], variables: Sequence[Variable]
) -> Iterator[tuple[str, list[Formula]]]:
    """Each unary literal on one of the variables, and each two that actions can change, with a name."""
    atoms = [
        Atom(name, (v.name,)) for v in variables for name, t in unary.items() if language.fits(v.types, t)
    ]
    signed: list[list[tuple[str, Formula]]] = [
        [(atom.predicate, atom), (f"not-{atom.predicate}", Not(atom))] for atom in atoms
    ]
    yield from ((name, [literal]) for both in signed for name, literal in both)
    changing = [both for both in signed if both[0][0] in language.domain.fluents]
    for one, other in combinations(changing[:3], 2):
        for (name, literal), (other_name, other_literal) in product(one, other):
            yield f"{name}-{other_name}", [literal, other_literal]
