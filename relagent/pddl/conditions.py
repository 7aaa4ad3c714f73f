"""Reading atoms and conditions, checked against the declarations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from relagent.logic.formulas import (
    EQUALS,
    TRUE,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Types,
    Variable,
    is_variable,
)
from relagent.pddl.model import Domain
from relagent.pddl.sexpr import Group, Node, Word
from relagent.pddl.syntax import Syntax, counted, number

Scope: TypeAlias = Mapping[str, Types]  # the variables that are bound, with their types

CONNECTIVES = ("and", "or", "not", "imply", "exists", "forall")
NUMERIC_FLUENTS = "numeric fluents other than action costs"

_UNSUPPORTED = {
    "preference": "preferences",
    **dict.fromkeys(("<", "<=", ">", ">="), NUMERIC_FLUENTS),
    **dict.fromkeys(("increase", "decrease", "assign", "scale-up", "scale-down"), NUMERIC_FLUENTS),
    **dict.fromkeys(("oneof", "probabilistic", "unknown"), "uncertain effects and facts"),
}


def widened(scope: Scope, variables: Sequence[Variable]) -> Scope:
    return {**scope, **{variable.name: variable.types for variable in variables}}


def variables_in(syntax: Syntax, nodes: Iterable[Node]) -> tuple[Variable, ...]:
    """The variables that no quantifier binds, untyped and in the order in which they first appear."""
    words = (word for node in nodes for word in _free_words(node, frozenset()))
    return tuple(map(Variable, dict.fromkeys(map(syntax.variable, words))))


def _free_words(node: Node, bound: frozenset[str]) -> Iterator[Word]:
    if isinstance(node, Word):
        if is_variable(node.text) and node.text not in bound:
            yield node
        return
    if node.head in ("exists", "forall") and len(node.items) > 1:
        bound |= {word.text for word in _free_words(node.items[1], frozenset())}
    for item in node.items:
        yield from _free_words(item, bound)


class ConditionReader:
    """Reads formulas over a domain's declarations and the given objects, constants included."""

    def __init__(self, syntax: Syntax, domain: Domain, objects: Mapping[str, Types]) -> None:
        self.syntax = syntax
        self.domain = domain
        self.objects = objects
        self._supertypes = cache(domain.supertypes)
        self._fitting: dict[tuple[bool, Types, Types], bool] = {}

    def condition(self, node: Node, scope: Scope) -> Formula:
        group = self.syntax.group(node, "a condition in parentheses")
        if not group.items:
            return TRUE
        keyword = group.head
        if keyword in ("and", "or"):
            parts = tuple([self.condition(part, scope) for part in group.items[1:]])
            return And(parts) if keyword == "and" else Or(parts)
        if keyword == "not":
            (body,) = self.syntax.operands(group, "a condition")
            return Not(self.condition(body, scope))
        if keyword == "imply":
            condition, consequence = self.syntax.operands(group, "a condition", "a consequence")
            return Imply(self.condition(condition, scope), self.condition(consequence, scope))
        if keyword in ("exists", "forall"):
            variables, body = self.quantified(group, "a condition")
            quantifier = Exists if keyword == "exists" else Forall
            return quantifier(variables, self.condition(body, widened(scope, variables)))
        return self._equality(group, scope) if keyword == EQUALS else self.atom(group, scope)

    def quantified(self, group: Group, what: str) -> tuple[tuple[Variable, ...], Node]:
        wanted = "a list of variables"
        variables = self.declarations(self.syntax.item(group, 1, wanted), wanted)
        return variables, self.syntax.operands(group, wanted, what)[1]

    def declarations(self, node: Node | None, what: str) -> tuple[Variable, ...]:
        """The variables of a list that may have been left out."""
        return self.syntax.variables(self.syntax.group(node, what).items, self.domain.types) if node else ()

    def atom(self, node: Node, scope: Scope) -> Atom:
        group = self.syntax.group(node, "an atom in parentheses")
        first = self.syntax.item(group, 0, "a predicate")
        if group.head not in self.domain.predicates:
            if group.head in _UNSUPPORTED:
                raise self.syntax.unsupported(_UNSUPPORTED[group.head], group)
            if group.head in (*CONNECTIVES, "when", EQUALS):
                raise self.syntax.error(
                    group, f"expected an atom, found '{group.head}', which is not allowed here"
                )
            if group.head.startswith(":"):
                raise self.syntax.error(
                    group, f"expected an atom, found '{group.head}'; is a ')' missing above?"
                )
            raise self.syntax.expected("a declared predicate", first, [*self.domain.predicates, *CONNECTIVES])
        return self.application(group, group.items[1:], self.domain.predicates[group.head], scope)

    def function(self, node: Node, scope: Scope) -> Atom:
        group = self.syntax.group(node, "a function in parentheses")
        if group.head in ("+", "-", "*", "/"):
            raise self.syntax.unsupported(f"arithmetic and {NUMERIC_FLUENTS}", group)
        first = self.syntax.item(group, 0, "a function")
        name = self.syntax.declared(first, "a declared function", self.domain.functions)
        return self.application(group, group.items[1:], self.domain.functions[name], scope)

    def application(
        self, group: Group, arguments: Sequence[Node], parameters: Sequence[Variable], scope: Scope
    ) -> Atom:
        """The head of `group` applied to `arguments`."""
        name = group.head
        terms = tuple([self.term(argument, scope) for argument in arguments])
        if len(terms) != len(parameters):
            wanted = counted(len(parameters), "argument")
            raise self.syntax.error(group, f"expected {wanted} for '{name}', found {len(terms)}")
        for position, (term, parameter) in enumerate(zip(terms, parameters, strict=True)):
            types = scope.get(term) or self.objects[term]
            if not self._fits(is_variable(term), types, parameter.types):
                message = (
                    f"argument {position + 1} of '{name}' is declared as {' or '.join(parameter.types)}, "
                    f"but '{term}' is of type {', '.join(types)}"
                )
                self.syntax.warn(arguments[position], message, (name, position, types))
        return Atom(name, terms)

    def term(self, node: Node, scope: Scope) -> str:
        if isinstance(node, Group):
            if node.head in self.domain.functions:
                raise self.syntax.unsupported(NUMERIC_FLUENTS, node)
            raise self.syntax.expected("a variable, an object or ')'", node)
        if node.text in scope or node.text in self.objects:
            return node.text
        if is_variable(node.text):
            raise self.syntax.expected("a variable that a parameter or quantifier binds", node, scope)
        raise self.syntax.expected("a declared object or constant", node, [*self.objects, *scope])

    def _equality(self, group: Group, scope: Scope) -> Atom:
        sides = self.syntax.operands(group, "a term", "a second term")
        for side in sides:
            if not isinstance(side, Word) or (number(side) is not None and side.text not in self.objects):
                raise self.syntax.unsupported(NUMERIC_FLUENTS, group)
        return Atom(EQUALS, tuple(self.term(side, scope) for side in sides))

    def _fits(self, variable: bool, given: Types, wanted: Types) -> bool:
        """An object must be of a wanted type. For a variable it is enough that some value could be."""
        key = variable, given, wanted
        if key not in self._fitting:
            kinds = [given, *((name,) for name in self.domain.types if variable)]
            above = map(self._supertypes, kinds)
            self._fitting[key] = any(not up.isdisjoint(given) and not up.isdisjoint(wanted) for up in above)
        return self._fitting[key]
