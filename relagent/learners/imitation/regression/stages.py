"""Goal regression through a subplan, as in explanation-based learning (Mitchell et al. 1986).

Each step gives a stage: the condition under which the rest of the subplan works. Every step starts with
variables of its own, which only causal links unify, so objects that were the same by chance stay apart.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relagent.agents.beliefs import OPEN, OPEN_NOT
from relagent.agents.policy import PolicyRule
from relagent.ilp.paths import Nearer
from relagent.learners.imitation.regression.guards import Guard
from relagent.learners.imitation.regression.operators import Operator, Operators
from relagent.learners.imitation.regression.subplans import Instance, Subplan
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Formula,
    Not,
    Variable,
    atom_of,
    atom_over,
    conjunction,
    for_some,
    free_variables,
    fresh_name,
    is_variable,
    negate,
    substitute,
)
from relagent.planning.task import ground

_LONGEST = 24  # steps, of which a journey is one
AT_HAND, FAR_OFF = "at hand", "far off"


class Purpose(NamedTuple):
    """A kind of goal. A policy works on one kind after the other."""

    predicate: str
    means: str = ""  # the journey that reaches it, if one does; for a way to be opened, how near that is


@dataclass(frozen=True)
class Stage:
    """Do the operator with `args` where the literals hold. They need not repeat its own needs."""

    purpose: Purpose
    operator: Operator
    args: tuple[str, ...]
    variables: tuple[Variable, ...]
    literals: tuple[Formula, ...]

    def goes_anywhere(self, operators: Operators) -> bool:
        """Whether it is a journey to which any place will do, so that the next stage holds already."""
        route = operators.route_of.get(self.operator)
        if route is None:
            return False
        end = self.args[self.operator.parameters.index(route.ends[-1])]
        return is_variable(end) and end not in free_variables(And(self.literals))

    def rules(self, operators: Operators, name: str) -> tuple[list[PolicyRule], Nearer | None]:
        """A journey has a rule for each of its moves, which share a concept of this name."""
        route = operators.route_of.get(self.operator)
        if route is None or route.along is None:
            call = Atom(self.operator.name, self.args)
            return [PolicyRule("", self.variables, conjunction(self.literals), call)], None
        declared = {variable.name: variable for variable in self.variables}
        own: list[Variable] = []
        same: list[Formula] = []
        for end, arg in zip(route.ends, self.args, strict=False):
            # A path may lead through places of a wider type than its target's.
            usable = arg in declared and (end not in route.ends[-2:] or declared[arg].types == end.types)
            if usable and declared[arg] not in own:
                own.append(declared[arg])
            else:
                own.append(Variable(fresh_name(end.name, [*declared, *(v.name for v in own)]), end.types))
                same += [Atom(EQUALS, (own[-1].name, arg))] * (end != route.ends[-2])
        body = [*self.literals, *same]
        used = free_variables(And(tuple(body)))
        others = (v for v in declared.values() if v.name in used and v.name not in [end.name for end in own])
        along = substitute(
            route.along, {old.name: new.name for old, new in zip(route.ends, own, strict=True)}
        )
        concept = Nearer(name, tuple(own), along, for_some(others, conjunction(body)))
        related = operators.domain.is_subtype
        return [
            PolicyRule(
                "",
                m.operator.parameters,
                atom_over(name, m.ends),
                atom_over(m.operator.name, m.operator.parameters),
            )
            for m in route.moves
            if all(
                related(a.types, b.types) or related(b.types, a.types)
                for a, b in zip(m.ends, own, strict=True)
            )
        ], concept


def stages(operators: Operators, subplan: Subplan, guards: Sequence[Guard] = ()) -> Iterator[Stage]:
    """From the last step back. It ends at a step that serves the rest only by opening a way."""
    regression = _Regression(operators, subplan)
    last, (fact, value) = subplan.steps[-1].operator, subplan.goal
    purpose = Purpose(fact[0] if value else f"not {fact[0]}", last.name if last in operators.route_of else "")
    for number, step in enumerate(reversed(subplan.steps[-_LONGEST:])):
        if subplan.opens_way:  # with the key in hand it may be worth doing at once, but not otherwise
            purpose = purpose._replace(means=AT_HAND if number < 2 else FAR_OFF)
        if (stage := regression.through(step, purpose, guards)) is None:
            return
        yield stage


class _Regression:
    def __init__(self, operators: Operators, subplan: Subplan) -> None:
        self._operators, self._domain = operators, operators.domain
        self._objects: dict[str, str] = {}  # what each variable stands for in the subplan
        self._declared: dict[str, Variable] = {}  # under the name that it is to be shown by
        self._same: dict[str, str] = {}
        fact, value = subplan.goal
        atom = Atom(fact[0], self._new(self._domain.predicates[fact[0]], fact[1:]))
        goal = atom if value else Not(atom)
        args = list(atom.args)
        if (at := subplan.counted) is not None:
            (args[at],) = self._new([self._declared[args[at]]], ["the goal's count"])
        asked = Atom((OPEN if value else OPEN_NOT) + fact[0], tuple(args))
        self._reason = negate(goal) if subplan.opens_way else asked
        self._literals: list[Formula] = [goal]

    def through(self, step: Instance, purpose: Purpose, guards: Sequence[Guard]) -> Stage | None:
        operator = step.operator
        args = self._new(operator.parameters, step.args)
        names = dict(zip((parameter.name for parameter in operator.parameters), args, strict=True))
        deletes = [substitute(Not(atom), names) for atom in operator.deletes]
        gives = [*(substitute(atom, names) for atom in operator.adds), *deletes]
        rest = [literal for literal in self._literals if not any(self._unify(literal, g) for g in gives)]
        if len(rest) == len(self._literals):
            return None
        needs = [substitute(part, names) for part in operator.needs]
        for need in needs:
            for literal in rest:
                if self._same_fluent(need, literal):
                    self._unify(need, literal)
        rest += (substitute(condition, names) for action, condition in guards if action == operator.name)
        needs, rest = self._resolved(needs), self._resolved(rest)
        rest += self._protections(self._resolved(gives), rest)
        self._literals = self._resolved([*rest, *needs])
        condition = [part for part in self._resolved([self._reason, *rest]) if part not in needs]
        return self._stage(purpose, operator, [self._find(arg) for arg in args], condition)

    def _protections(self, gives: Sequence[Formula], rest: Sequence[Formula]) -> list[Formula]:
        """Inequalities that keep the step from undoing what is needed later."""
        found: list[Formula] = []
        for effect in gives:
            for literal in rest:
                if isinstance(effect, Atom) != isinstance(literal, Atom) and (
                    pairs := _pairs(effect, literal)
                ):
                    apart = [pair for pair in pairs if pair[0] != pair[1]]
                    if len(apart) == 1 and len({self._objects.get(term, term) for term in apart[0]}) == 2:
                        found.append(Not(Atom(EQUALS, apart[0])))
        return found

    def _stage(
        self, purpose: Purpose, operator: Operator, args: Sequence[str], literals: Sequence[Formula]
    ) -> Stage:
        """Variables are named in the order of their use, so that equal stages compare equal."""
        hints = {arg: p.name for arg, p in reversed(list(zip(args, operator.parameters, strict=True)))}
        names: dict[str, str] = {}
        for term in filter(is_variable, dict.fromkeys((*args, *free_variables(And(tuple(literals)))))):
            names[term] = fresh_name(hints.get(term, self._declared[term].name), names.values())
        variables = tuple(Variable(name, self._declared[term].types) for term, name in names.items())
        renamed = tuple(substitute(literal, names) for literal in literals)
        return Stage(purpose, operator, tuple(names.get(arg, arg) for arg in args), variables, renamed)

    def _new(self, parameters: Sequence[Variable], objects: Sequence[str]) -> tuple[str, ...]:
        names = tuple(f"?{len(self._objects) + n}" for n in range(len(parameters)))
        self._objects.update(zip(names, objects, strict=True))
        self._declared.update(zip(names, parameters, strict=True))
        return names

    def _same_fluent(self, one: Formula, other: Formula) -> bool:
        """Whether both say something of one variable, and the same in the subplan, such as where it is."""
        atom, pairs = atom_of(one), _pairs(one, other)
        shared = any(self._find(a) == self._find(b) for a, b in pairs)
        return shared and atom is not None and atom.predicate in self._operators.fluents

    def _unify(self, one: Formula, other: Formula) -> bool:
        """Only literals that are the same in the subplan are unified."""
        a, b = atom_of(one), atom_of(other)
        if not (
            a and b and (a is one) == (b is other) and ground(a, self._objects) == ground(b, self._objects)
        ):
            return False
        for pair in zip(a.args, b.args, strict=True):
            kept, gone = sorted(
                map(self._find, pair), key=lambda term: int(term[1:]) if is_variable(term) else -1
            )
            if kept != gone:
                self._same[gone] = kept
                if is_variable(kept):
                    old, new = self._declared[kept], self._declared[gone]
                    if self._domain.is_subtype(new.types, old.types):
                        self._declared[kept] = new if new.types != old.types else old
        return True

    def _find(self, term: str) -> str:
        while term in self._same:
            term = self._same[term]
        return term

    def _resolved(self, literals: Sequence[Formula]) -> list[Formula]:
        names = {term: self._find(term) for term in self._same}
        return list(dict.fromkeys(substitute(literal, names) for literal in literals))


def _pairs(one: Formula, other: Formula) -> list[tuple[str, str]]:
    """The arguments side by side, if the predicate is the same."""
    a, b = atom_of(one), atom_of(other)
    return list(zip(a.args, b.args, strict=True)) if a and b and a.predicate == b.predicate else []
