"""One way to give objects to a kernel's variables, at a cost that does not grow with the number of ways.

The search is depth first, and jumps back to the choice that caused a failure (Prosser 1993).
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.kernels import Apart, Kernel
from relagent.learners.skills.model.program import Binding, Goal
from relagent.logic.formulas import EQUALS, is_variable
from relagent.logic.relations import Row, access

_TRIES_IN_A_UNIT = 20  # of work

_Binding = dict[str, str]  # an object stands for itself


class _Check(NamedTuple):
    terms: Sequence[str]
    passes: Callable[[_Binding], bool]


class _Choice(NamedTuple):
    """Objects for some variables, looked up by the terms in `keys`. Causes are masks of earlier choices."""

    options: Mapping[Row, Iterable[Row]]
    keys: tuple[str, ...]
    names: tuple[str, ...]
    causes: int
    checks: list[tuple[Callable[[_Binding], bool], int]]


class _Order(NamedTuple):
    """The choices are worked out as they are reached, since most kernels fail at the first few."""

    constants: _Binding
    choices: list[_Choice]
    later: Iterator[_Choice]


class FirstMatch:
    """For one episode, as the order of the choices follows the numbers of its facts."""

    def __init__(self, situation: BeliefState, most_tries: int) -> None:
        self._situation, self._most_tries, self._tries = situation, most_tries, 0
        self._orders: dict[tuple[Kernel, tuple[str, ...]], _Order] = {}

    def __call__(
        self,
        kernel: Kernel,
        given: Binding,
        protected: Container[object],
        accepts: Callable[[Binding], object],
    ) -> Binding | None:
        """Its outcome undoes no `protected` goal. `accepts` tests the objects of its first step."""
        self._protected, self._accepts = protected, accepts
        if (order := self._orders.get(key := (kernel, tuple(given)))) is None:
            checks = self._checks(kernel)
            constants = {term: term for check in checks for term in check.terms if not is_variable(term)}
            later = self._choices(kernel, checks, dict.fromkeys((*constants, *given), 0))
            order = self._orders[key] = _Order(constants, [], later)
        binding, self._tries = {**order.constants, **given}, 0
        conflict = self._choose(order, 0, binding)
        self._situation.budget.spend(1 + self._tries // _TRIES_IN_A_UNIT)
        return binding if conflict is None else None

    @property
    def gave_up(self) -> bool:
        """Whether the last call ran out of tries."""
        return self._tries > self._most_tries

    def _choose(self, order: _Order, level: int, binding: _Binding) -> int | None:
        """None if the binding is now complete, or else the earlier choices that stood in the way."""
        choices = order.choices
        if level == len(choices):
            if (choice := next(order.later, None)) is None:
                return None
            choices.append(choice)
        options, keys, names, conflict, checks = choices[level]
        for row in options.get(tuple([binding[term] for term in keys]), ()):
            self._tries += 1
            if self._tries > self._most_tries:
                return 0
            binding.update(zip(names, row, strict=True))
            for passes, causes in checks:
                if not passes(binding):
                    conflict |= causes
                    break
            else:
                below = self._choose(order, level + 1, binding)
                if below is None or not below >> level & 1:
                    return below
                conflict |= below
        return conflict & ~(1 << level)

    def _choices(self, kernel: Kernel, checks: list[_Check], causes: dict[str, int]) -> Iterator[_Choice]:
        """Each is the one with the fewest options, and each check comes as soon as it can."""
        sources = [need.fact for need in kernel.needs if need.wanted and need.fact[0] != EQUALS]
        choice = _Choice({(): [()]}, (), (), 0, [])
        for level in count():
            causes.update(dict.fromkeys(choice.names, 1 << level))
            is_known = set(causes).issuperset
            due = [check for check in checks if is_known(check.terms)]
            checks = [check for check in checks if not is_known(check.terms)]
            choice.checks.extend((check.passes, _union(causes, check.terms)) for check in due)
            yield choice
            if not checks:
                return
            if sources := [fact for fact in sources if not is_known(fact[1:])]:
                choice = min((self._lookup(fact, causes) for fact in sources), key=lambda pair: pair[0])[1]
            else:
                name = next(term for check in checks for term in check.terms if term not in causes)
                objects = self._situation.model.objects
                members = objects.of(types) if (types := dict(kernel.types).get(name)) else objects.of()
                choice = _Choice({(): [(member,) for member in members]}, (), (name,), 0, [])

    def _lookup(self, fact: Row, causes: Mapping[str, int]) -> tuple[float, _Choice]:
        """With the number of options that it has on average."""
        terms, relation = fact[1:], self._situation.model.database.relation(fact[0])
        keys = tuple(at for at, term in enumerate(terms) if term in causes)
        values = tuple(at for at, term in enumerate(terms) if term not in causes)
        index = relation.index(access(keys, values, (), (), (), False))
        known, names = (tuple(terms[at] for at in places) for places in (keys, values))
        return (len(relation.rows) + 1) / (len(index) + bool(keys) or 1), _Choice(
            index, known, names, _union(causes, known), []
        )

    def _checks(self, kernel: Kernel) -> list[_Check]:
        situation, first = self._situation, kernel.skills[0].primitive
        assert first
        checks = [
            _Check((name,), partial(_is_among, situation.model.objects.of(types), name))
            for name, types in kernel.types
        ]
        checks += (_Check((*apart.one, *apart.other), partial(_differ, apart)) for apart in kernel.apart)
        for (name, *terms), wanted in kernel.needs:
            rows = None if name == EQUALS else situation.model.database.relation(name).rows
            checks.append(_Check(terms, partial(_holds, rows, terms, wanted)))
        checks += (_Check(effect.fact[1:], partial(self._spares, effect)) for effect in kernel.outcome)
        return [*checks, _Check(first.args, lambda binding: bool(self._accepts(binding)))]

    def _spares(self, effect: Goal, binding: _Binding) -> bool:
        fact = (effect.fact[0], *[binding[term] for term in effect.fact[1:]])
        return (fact, not effect.wanted) not in self._protected


def _union(causes: Mapping[str, int], terms: Iterable[str]) -> int:
    return sum({causes[term] for term in terms})


def _is_among(members: Container[str], name: str, binding: _Binding) -> bool:
    return binding[name] in members


def _differ(apart: Apart, binding: _Binding) -> bool:
    return [binding[term] for term in apart.one] != [binding[term] for term in apart.other]


def _holds(rows: Container[Row] | None, terms: Sequence[str], wanted: bool, binding: _Binding) -> bool:
    row = tuple([binding[term] for term in terms])
    return (row[0] == row[1] if rows is None else row in rows) == wanted
