"""Skills made ready to be matched in a large state.

A skill for an action usually leaves most of the action's objects open, and the skill for its start
condition ties them down. So the two are matched together, as one method.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Protocol

from relagent.ilp.clause import Conjunction
from relagent.learners.skills.model.program import Literal, Skill, goal_of
from relagent.logic.formulas import (
    And,
    Atom,
    Formula,
    Variable,
    atom_of,
    conjuncts,
    free_variables,
    fresh_name,
    negate,
    predicates_in,
    substitute,
)

_MOST_SUBSETS = 3  # with more subgoals than this, only the largest and smallest subsets are asked for


class SkillIndex(Protocol):
    """What methods need to know of the rest of the program."""

    def skills_for_start(self, skill: Skill, stretch: bool) -> Sequence[Skill] | None: ...

    def effects_of(self, call: Atom) -> Sequence[Formula]: ...

    def is_fixed(self, predicate: str) -> bool: ...


class Factors(NamedTuple):
    """A condition as parts that share no open variable, whose matches then add up and do not multiply."""

    checks: tuple[Formula, ...]  # with no open variable
    groups: tuple[Conjunction, ...]


@dataclass(eq=False)
class Method:
    """`inner` achieves the only subgoal of `skill`, and `names` has its variables in this method's terms."""

    skill: Skill
    variables: tuple[Variable, ...]
    start: tuple[Formula, ...]
    subgoals: tuple[Literal, ...]
    inner: Skill | None = None
    names: dict[str, str] = field(default_factory=dict)

    # It moves something from one place to the next. All such instances are searched, never a sample.
    is_route: bool = False
    # If static facts give all objects of such an edge: the static part of its start, and the rest.
    map: tuple[Factors, tuple[Formula, ...]] | None = None

    def __post_init__(self) -> None:
        self._splits: dict[tuple[tuple[Formula, ...], tuple[str, ...]], Factors] = {}
        self.needs = (*self.subgoals, *(part for part in self.start if atom_of(part)))
        head = set(free_variables(self.skill.head))
        self.loose = [subgoal for subgoal in self.subgoals if not head.issuperset(free_variables(subgoal))]

    @cached_property
    def head_starts(self) -> list[tuple[Formula, ...]]:
        """Sets of subgoals that may hold already. Asking for them finds objects that are half way there."""
        count = len(self.loose)
        sizes = range(count, -1, -1) if count <= _MOST_SUBSETS else (count - 1, 1, 0)
        return [
            met
            for size in ((0,) if self.is_route else sizes)
            for met in combinations(self.loose, size)
            if size < len(self.subgoals) or not (size and self.inner)
        ]

    def split(self, met: tuple[Formula, ...], given: tuple[str, ...]) -> Factors:
        if (met, given) not in self._splits:
            self._splits[met, given] = split(self.variables, (*self.start, *met), given)
        return self._splits[met, given]


def split(variables: Sequence[Variable], parts: Sequence[Formula], given: Sequence[str]) -> Factors:
    groups: list[tuple[set[str], list[Formula]]] = [({v.name}, []) for v in variables if v.name not in given]
    checks = []
    for part in parts:
        if touched := [group for group in groups if not group[0].isdisjoint(free_variables(part))]:
            groups = [group for group in groups if not any(group is other for other in touched)]
            names = {name for own, _ in touched for name in own}
            groups.append((names, [*(earlier for _, own in touched for earlier in own), part]))
        else:
            checks.append(part)
    queries = (
        Conjunction(tuple(v for v in variables if v.name in names), tuple(own)) for names, own in groups
    )
    return Factors(tuple(checks), tuple(queries))


def methods_of(skills: Sequence[Skill], library: SkillIndex, stretch: bool) -> list[Method]:
    found: list[Method] = []
    direct = {(skill.head, skill.primitive) for skill in skills if not skill.subgoals}
    for skill in skills:
        inners = library.skills_for_start(skill, stretch)
        if (
            inners is not None
            and (skill.head, skill.primitive) in direct
            and all(map(_has_plain_head, inners))
        ):
            found += _composed(skill, inners)
        else:
            found.append(Method(skill, skill.variables, _start(skill), skill.subgoals))
    found = _without_covered(found)
    for method in found:
        method.is_route = _is_route(method, library)
    routes = {method.skill.primitive for method in found if method.is_route}
    for method in found:
        if method.is_route or (method.skill.primitive and method.skill.primitive in routes):
            method.map = _map(method, library)
    return found


def _is_route(method: Method, library: SkillIndex) -> bool:
    """Whether it gets from one place to the next, and involves no object that the two do not settle."""
    head, call = goal_of(method.skill.head, {}), method.skill.primitive
    fixed = _fixed(method, library)
    settled = set(free_variables(And((method.skill.head, *fixed))))
    # In a domain without types, the kind of an object is a static fact, and narrows little.
    linked = free_variables(And((method.skill.head, *(p for p in fixed if len(free_variables(p)) > 1))))
    return any(
        goal_of(subgoal, {}).fact[0] == head.fact[0]
        and (call is None or negate(subgoal) in library.effects_of(call))
        and settled.union(free_variables(subgoal)).issuperset(variable.name for variable in method.variables)
        and len(settled.difference(linked, free_variables(subgoal))) <= 1
        for subgoal in method.subgoals
    )


def _map(method: Method, library: SkillIndex) -> tuple[Factors, tuple[Formula, ...]] | None:
    fixed = _fixed(method, library)
    changing = tuple(part for part in method.start if part not in fixed)
    parts = split(method.variables, fixed, free_variables(method.skill.head))
    is_listed = all(any(isinstance(part, Atom) for part in group.literals) for group in parts.groups)
    return (parts, changing) if is_listed and all(map(atom_of, changing)) else None


def _fixed(method: Method, library: SkillIndex) -> list[Formula]:
    return [part for part in method.start if all(map(library.is_fixed, predicates_in(part)))]


def _composed(skill: Skill, inners: Sequence[Skill]) -> Iterator[Method]:
    for inner in inners:
        pairs = zip(goal_of(inner.head, {}).fact[1:], goal_of(skill.subgoals[0], {}).fact[1:], strict=True)
        names, variables = dict(pairs), list(skill.variables)
        for variable in inner.variables:
            if variable.name not in names:
                names[variable.name] = fresh_name(variable.name, [own.name for own in variables])
                variables.append(Variable(names[variable.name], variable.types))
        start = dict.fromkeys((*_start(skill), *(substitute(part, names) for part in _start(inner))))
        subgoals = tuple(goal_of(subgoal, names).literal for subgoal in inner.subgoals)
        yield Method(skill, tuple(variables), tuple(start), subgoals, inner, names)


def _without_covered(methods: Sequence[Method]) -> list[Method]:
    """Drops a composed method if another does the same under a start condition that subsumes its own."""
    alike: dict[Hashable, dict[frozenset[Formula], Method]] = {}
    for method in methods:
        if method.inner:
            work = method.skill.head, method.skill.primitive, method.variables, method.subgoals
            alike.setdefault(work, {}).setdefault(frozenset(method.start), method)
    needed = {
        method
        for starts in alike.values()
        for start, method in starts.items()
        if not any(other < start for other in starts)
    }
    return [method for method in methods if not method.inner or method in needed]


def _start(skill: Skill) -> tuple[Formula, ...]:
    return tuple(part for whole in (*skill.start, *skill.provided) for part in conjuncts(whole))


def _has_plain_head(skill: Skill) -> bool:
    args = goal_of(skill.head, {}).fact[1:]
    return len({arg for arg in args if arg[0] == "?"}) == len(args) and not skill.primitive
