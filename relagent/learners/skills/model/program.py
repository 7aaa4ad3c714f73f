"""A teleoreactive logic program: concepts, primitive skills, complex skills, and an order among goals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias

from relagent.agents.policy import Policy
from relagent.logic.formulas import (
    TRUE,
    Atom,
    Fact,
    Formula,
    Not,
    Rule,
    Variable,
    atom_of,
    atom_over,
    conjuncts,
    is_variable,
)

Literal: TypeAlias = Atom | Not
Binding: TypeAlias = Mapping[str, str]


class Goal(NamedTuple):
    """A ground literal."""

    fact: Fact
    wanted: bool = True

    def __str__(self) -> str:
        return str(self.literal)

    @property
    def literal(self) -> Literal:
        atom = Atom(self.fact[0], self.fact[1:])
        return atom if self.wanted else Not(atom)


def goal_of(literal: Formula, binding: Binding) -> Goal:
    atom = literal.body if isinstance(literal, Not) else literal
    assert isinstance(atom, Atom)
    # This is the interpreter's innermost call, and a named tuple's own constructor adds a call to it.
    return tuple.__new__(Goal, ((atom.predicate, *map(binding.get, atom.args, atom.args)), atom is literal))


def unify(literal: Formula, goal: Goal, binding: Binding | None = None) -> dict[str, str] | None:
    """The binding, extended so that the literal is the goal."""
    pattern, found = goal_of(literal, {}), dict(binding or {})
    if pattern.wanted != goal.wanted or pattern.fact[0] != goal.fact[0]:
        return None
    for term, name in zip(pattern.fact[1:], goal.fact[1:], strict=True):
        if (found.setdefault(term, name) if is_variable(term) else term) != name:
            return None
    return found


@dataclass(frozen=True)
class Primitive:
    """Begins where `start` holds, and goes on while `requires` does, until the effect that it serves holds.

    Each cycle it takes the first of its `actions` whose condition holds.
    """

    name: str
    parameters: tuple[Variable, ...]
    start: Formula
    actions: tuple[tuple[Formula, Atom], ...]
    effects: tuple[Literal, ...]
    requires: Formula = TRUE

    @cached_property
    def call(self) -> Atom:
        """Its name with its own parameters."""
        return atom_over(self.name, self.parameters)

    @cached_property
    def needs(self) -> list[Formula]:
        """The literals of its start condition."""
        return [part for part in conjuncts(self.start) if atom_of(part)]

    @property
    def is_durative(self) -> bool:
        """An action of the domain is not: its precondition is both its start and what it requires."""
        return self.start is not self.requires

    def binding(self, args: Iterable[str]) -> dict[str, str]:
        return dict(zip(self.call.args, args, strict=True))


@dataclass(frozen=True)
class Skill:
    """To achieve `head` where `start` holds: achieve the subgoals in order, then do the primitive, if any."""

    head: Literal
    variables: tuple[Variable, ...]
    start: tuple[Formula, ...] = ()
    subgoals: tuple[Literal, ...] = ()
    primitive: Atom | None = None
    # More of the start condition, added after failures. Without it, this is still the same skill.
    provided: tuple[Formula, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Macro:
    """A plan with variables, for some goals. It can be entered at any step from which the rest would work."""

    goals: tuple[Literal, ...]
    steps: tuple[Atom, ...]  # calls of primitives


@dataclass(frozen=True)
class Precedence:
    """Of the times that `first` was achieved while `second` held, how often that undid `second`."""

    first: Literal
    second: Literal
    undone: int
    seen: int


@dataclass(frozen=True)
class Order:
    """Two goals for which the condition holds at the start are pursued in this order."""

    first: Literal
    second: Literal
    condition: Formula = TRUE


@dataclass(frozen=True)
class Chance:
    """Where the condition holds, this primitive goes before a step that would make it impossible."""

    call: Atom  # its arguments are distinct variables, and the only free ones of the condition
    condition: Formula = TRUE


@dataclass
class SkillProgram:
    """Concepts, primitive skills and learned skills: a teleoreactive logic program.

    A domain's derived predicates and actions are concepts and primitive skills as they stand.
    """

    concepts: list[Rule] = field(default_factory=list)
    primitives: list[Primitive] = field(default_factory=list)
    skills: list[Skill] = field(default_factory=list)
    precedences: dict[tuple[Literal, Literal], Precedence] = field(default_factory=dict)
    orders: list[Order] = field(default_factory=list)
    chances: list[Chance] = field(default_factory=list)
    macros: list[Macro] = field(default_factory=list)
    policy: Policy | None = None  # acts before all else
