"""Traces: what an agent saw, pursued and did. They are kept by change, so that long ones stay small."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from typing import TypeAlias

from relagent.logic.formulas import Fact, State
from relagent.pddl.layout import aligned, filled, formula_block
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.writer import typed_names

UNDEFINED = "undefined"  # in a `:change`, the value of an attribute that is no longer seen

ValueChanges: TypeAlias = tuple[tuple[Fact, float | None], ...]  # None: no longer seen


@dataclass(frozen=True, slots=True)
class Situation:
    """How a state differs from the one before, sorted and with nothing idle, and what happened in it."""

    adds: tuple[Fact, ...] = ()
    deletes: tuple[Fact, ...] = ()
    values: ValueChanges = ()
    pursuing: tuple[Fact, ...] = ()  # outermost first
    rejected: tuple[tuple[Fact, ...], ...] = ()  # of each, the last goal was refused under those before it
    action: Step | None = None  # only the last situation has none


@dataclass(frozen=True)
class Trace:
    """An episode as states and actions, with the goals that the expert pursued where they are known.

    The first state is `problem.init` with `problem.function_values`; its situation changes nothing.
    """

    problem: Problem
    situations: tuple[Situation, ...]
    path: str = field(default="", compare=False)

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(situation.action for situation in self.situations if situation.action)

    def states(self) -> Iterator[tuple[State, Mapping[Fact, float]]]:
        """A copy of the facts and values of each situation. For a long trace, follow the changes instead."""
        facts, values = frozenset(self.problem.init), self.problem.function_values
        for situation in self.situations:
            facts = facts.difference(situation.deletes).union(situation.adds)
            values = with_values(values, situation.values)
            yield facts, values


def fact_changes(before: Set[Fact], after: Set[Fact]) -> tuple[tuple[Fact, ...], tuple[Fact, ...]]:
    """The facts added and those deleted."""
    return tuple(sorted(after - before)), tuple(sorted(before - after))


def value_changes(before: Mapping[Fact, float], after: Mapping[Fact, float]) -> ValueChanges:
    if before is after:
        return ()
    terms = sorted(term for term in before.keys() | after.keys() if before.get(term) != after.get(term))
    return tuple((term, after.get(term)) for term in terms)


def with_values(values: Mapping[Fact, float], changes: ValueChanges) -> Mapping[Fact, float]:
    if not changes:
        return values
    return {term: value for term, value in {**values, **dict(changes)}.items() if value is not None}


def fact_text(fact: Fact) -> str:
    return f"({' '.join(fact)})"


def write_trace(trace: Trace, domain: Domain, whole_states: bool = False) -> str:
    """A trace as text. `whole_states` writes a `:state` for each `:change`, for tools that need that."""
    problem = trace.problem
    lines = [
        f"(:domain {domain.name})",
        f"(:problem {problem.name})",
        *(typed_names("(:objects", problem.objects) or ["(:objects)"]),
        *aligned("(:goal", [formula_block(problem.goal, 9)]),
    ]
    states = trace.states()
    for number, situation in enumerate(trace.situations):
        facts, values = next(states) if whole_states else (problem.init, problem.function_values)
        if number == 0 or whole_states:
            ordered = sorted(facts) if number else problem.init
            lines += _section(":state", [*map(fact_text, ordered), *_value_words(values.items())])
        else:
            deletes = (f"(not {fact_text(fact)})" for fact in situation.deletes)
            words = [*map(fact_text, situation.adds), *deletes, *_value_words(situation.values)]
            lines += _section(":change", words)
        if situation.pursuing:
            lines += _section(":pursuing", map(fact_text, situation.pursuing))
        for goals in situation.rejected:
            lines += _section(":rejected", map(fact_text, goals))
        if situation.action:
            lines.append(f"(:action {situation.action})")
    return "\n  ".join(["(:trajectory", *lines]) + ")\n"


def _section(keyword: str, words: Iterable[str]) -> list[str]:
    return aligned(f"({keyword}", [filled(words, len(keyword) + 4)])


def _value_words(values: Iterable[tuple[Fact, float | None]]) -> Iterator[str]:
    for term, value in values:
        yield f"(= {fact_text(term)} {UNDEFINED if value is None else repr(float(value)).removesuffix('.0')})"
