"""First-order formulas and rules, in the shape that their author gave them.

A term is a string: a variable if it starts with `?`, else an object. Equality is the predicate `=`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from relagent.errors import Location

OBJECT = "object"
EQUALS = "="

Types: TypeAlias = tuple[str, ...]  # more than one name means "any of these"
Fact: TypeAlias = tuple[str, ...]  # a predicate, then its objects
State: TypeAlias = frozenset[Fact]


@dataclass(frozen=True, slots=True)
class Variable:
    """The declaration of a variable."""

    name: str
    types: Types = (OBJECT,)

    def __str__(self) -> str:
        if self.types == (OBJECT,):
            return self.name
        kind = self.types[0] if len(self.types) == 1 else f"(either {' '.join(self.types)})"
        return f"{self.name} - {kind}"


@dataclass(frozen=True, slots=True)
class Atom:
    predicate: str
    args: tuple[str, ...] = ()

    def __str__(self) -> str:
        return parenthesised(self.predicate, *self.args)


@dataclass(frozen=True, slots=True)
class Not:
    body: Formula

    def __str__(self) -> str:
        return parenthesised("not", self.body)


@dataclass(frozen=True, slots=True)
class And:
    parts: tuple[Formula, ...] = ()

    def __str__(self) -> str:
        return parenthesised("and", *self.parts)


@dataclass(frozen=True, slots=True)
class Or:
    parts: tuple[Formula, ...] = ()

    def __str__(self) -> str:
        return parenthesised("or", *self.parts)


@dataclass(frozen=True, slots=True)
class Imply:
    condition: Formula
    consequence: Formula

    def __str__(self) -> str:
        return parenthesised("imply", self.condition, self.consequence)


@dataclass(frozen=True, slots=True)
class Exists:
    variables: tuple[Variable, ...]
    body: Formula

    def __str__(self) -> str:
        return parenthesised("exists", _declarations(self.variables), self.body)


@dataclass(frozen=True, slots=True)
class Forall:
    variables: tuple[Variable, ...]
    body: Formula

    def __str__(self) -> str:
        return parenthesised("forall", _declarations(self.variables), self.body)


Formula: TypeAlias = Atom | Not | And | Or | Imply | Exists | Forall

TRUE = And()
FALSE = Or()


@dataclass(frozen=True, slots=True)
class Rule:
    """`head` holds wherever `body` does.

    The head may repeat a variable or name an object; `variables` declares each of its variables once.
    """

    head: Atom
    variables: tuple[Variable, ...]
    body: Formula
    # Where a file states the rule. Counting lines is dear, so it is done when asked for.
    locate: Callable[[], Location] | None = field(default=None, compare=False, repr=False)
    _hash: int = field(default=0, init=False, compare=False, repr=False)

    def __hash__(self) -> int:
        """Kept, since a search looks the same large rules up many times."""
        if not self._hash:
            object.__setattr__(self, "_hash", hash((self.head, self.variables, self.body)))
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        """Without the hash, which another process would not share."""
        return Rule, (self.head, self.variables, self.body, self.locate)

    @property
    def location(self) -> Location | None:
        return self.locate() if self.locate else None

    def __str__(self) -> str:
        return f"{self.head} <- {self.body}"


def parenthesised(*items: object) -> str:
    return f"({' '.join(map(str, items))})"


def _declarations(variables: tuple[Variable, ...]) -> str:
    # A bare name takes the type written after it, so `object` is spelt out beside other types.
    typed = any(v.types != (OBJECT,) for v in variables)
    return parenthesised(
        *(f"{v.name} - {OBJECT}" if typed and v.types == (OBJECT,) else v for v in variables)
    )


def is_variable(term: str) -> bool:
    return term[0] == "?"


def children(formula: Formula) -> tuple[Formula, ...]:
    if isinstance(formula, Atom):
        return ()
    if isinstance(formula, And | Or):
        return formula.parts
    if isinstance(formula, Imply):
        return formula.condition, formula.consequence
    return (formula.body,)


def with_children(formula: Formula, parts: Iterable[Formula]) -> Formula:
    """The same connective over other parts."""
    if isinstance(formula, Atom):
        return formula
    if isinstance(formula, And | Or):
        return type(formula)(tuple(parts))
    if isinstance(formula, Exists | Forall):
        return type(formula)(formula.variables, *parts)
    return type(formula)(*parts)


def negates_child(formula: Formula, position: int) -> bool:
    return isinstance(formula, Not) or (isinstance(formula, Imply) and position == 0)


def signed_atoms(formula: Formula, positive: bool = True) -> Iterator[tuple[Atom, bool]]:
    """Each atom, and whether it stands under an even number of negations."""
    if isinstance(formula, Atom):
        yield formula, positive
    for position, child in enumerate(children(formula)):
        yield from signed_atoms(child, positive != negates_child(formula, position))


def predicates_in(formula: Formula) -> set[str]:
    return {atom.predicate for atom, _ in signed_atoms(formula)} - {EQUALS}


def free_variables(formula: Formula) -> tuple[str, ...]:
    """In the order of their first use."""
    if isinstance(formula, Atom):
        return tuple(dict.fromkeys(filter(is_variable, formula.args)))
    names = dict.fromkeys(name for child in children(formula) for name in free_variables(child))
    if isinstance(formula, Exists | Forall):
        for variable in formula.variables:
            names.pop(variable.name, None)
    return tuple(names)


def fresh_name(name: str, taken: Iterable[str]) -> str:
    """`name` itself, or the first of `name2`, `name3`, ... that is not taken."""
    used = set(taken)
    return name if name not in used else next(f"{name}{n}" for n in count(2) if f"{name}{n}" not in used)


def substitute(formula: Formula, terms: Mapping[str, str]) -> Formula:
    """Replace free variables, or objects, all at once. Quantifiers that would capture a term are renamed."""
    if isinstance(formula, Atom):
        return Atom(formula.predicate, tuple(terms.get(arg, arg) for arg in formula.args))
    if not isinstance(formula, Exists | Forall):
        return with_children(formula, (substitute(child, terms) for child in children(formula)))
    bound = {variable.name for variable in formula.variables}
    inner = {old: new for old, new in terms.items() if old not in bound}
    incoming = set(inner.values())
    variables = []
    for variable in formula.variables:
        if variable.name in incoming:
            taken = [*inner.values(), *bound, *free_variables(formula.body)]
            inner[variable.name] = fresh_name(variable.name, taken)
        variables.append(Variable(inner.get(variable.name, variable.name), variable.types))
    return type(formula)(tuple(variables), substitute(formula.body, inner))


def negate(formula: Formula) -> Formula:
    return formula.body if isinstance(formula, Not) else Not(formula)


def atom_of(formula: Formula) -> Atom | None:
    """The atom of a literal, which is positive if it is that atom itself. None for any other formula."""
    atom = formula.body if isinstance(formula, Not) else formula
    return atom if isinstance(atom, Atom) else None


def is_literal(formula: Formula) -> bool:
    return atom_of(formula) is not None


def negation_normal(formula: Formula, positive: bool = True) -> Formula:
    """An equal formula without `imply`, and with `not` on atoms only."""
    if isinstance(formula, Atom):
        return formula if positive else Not(formula)
    parts = tuple(
        negation_normal(child, positive != negates_child(formula, position))
        for position, child in enumerate(children(formula))
    )
    if isinstance(formula, Not):
        return parts[0]
    if isinstance(formula, Exists | Forall):
        return (Exists if isinstance(formula, Exists) == positive else Forall)(formula.variables, parts[0])
    return And(parts) if isinstance(formula, And) == positive else Or(parts)


def atom_over(predicate: str, variables: Iterable[Variable]) -> Atom:
    return Atom(predicate, tuple(variable.name for variable in variables))


def for_some(variables: Iterable[Variable], body: Formula) -> Formula:
    """An `exists`, or the body as it is if there are no variables."""
    found = tuple(variables)
    return Exists(found, body) if found else body


def conjunction(parts: Iterable[Formula]) -> Formula:
    """An `and` of the parts, or the only part as it is."""
    found = tuple(parts)
    return found[0] if len(found) == 1 else And(found)


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    """The parts of a conjunction, nested ones included."""
    if isinstance(formula, And):
        return tuple(part for child in formula.parts for part in conjuncts(child))
    return (formula,)


def size(formula: Formula) -> int:
    """The number of literals."""
    return 1 if isinstance(formula, Atom) else sum(map(size, children(formula)))
