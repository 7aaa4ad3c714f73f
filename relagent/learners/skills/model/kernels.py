"""Goal regression through a macro: what must hold before each step for the rest to reach the goals.

These are the kernels of a triangle table (Fikes, Hart and Nilsson 1972), and the rules of MOOSE (Chen et al.
2026). Unlike there, two variables may name one object, unless a step would then undo what a later one needs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from relagent.learners.skills.model.program import Goal, Literal, Macro, Primitive, Skill, goal_of
from relagent.logic.formulas import Atom, Formula, Types, is_variable


class Primitives(Protocol):
    """What kernels need to know of the rest of the program."""

    primitives: dict[str, Primitive]

    def sure_effects(self, call: Atom) -> Sequence[Formula]: ...

    def is_basic(self, predicate: str) -> bool: ...


class Apart(NamedTuple):
    """Two lists of terms that must not name the same objects."""

    one: tuple[str, ...]
    other: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Kernel:
    """A macro from one of its steps on. Its literals are kept as goals over variables."""

    goals: tuple[Literal, ...]
    skills: tuple[Skill, ...]  # one for each step, which starts where that step's own kernel holds
    needs: tuple[Goal, ...]
    apart: tuple[Apart, ...]
    outcome: tuple[Goal, ...]  # the effects that last
    types: tuple[tuple[str, Types], ...]

    @cached_property
    def results(self) -> tuple[Literal, ...]:
        """What it can be used for: its goals, and also what it brings about on the way."""
        return tuple(dict.fromkeys((*self.goals, *(effect.literal for effect in self.outcome))))


def kernels_of(macro: Macro, library: Primitives, known: dict[Macro, list[Kernel]]) -> list[Kernel]:
    """One for each step. Macros that end alike share theirs, through `known`."""
    if macro not in known:
        kernel = Kernel(macro.goals, (), tuple(goal_of(goal, {}) for goal in macro.goals), (), (), ())
        found: list[Kernel] = []
        for at in reversed(range(len(macro.steps))):
            if (rest := Macro(macro.goals, macro.steps[at:])) not in known:
                known[rest] = [_regressed(kernel, macro.steps[at], library), *found]
            kernel = (found := known[rest])[0]
    return known[macro]


def _regressed(after: Kernel, call: Atom, library: Primitives) -> Kernel:
    """Conditions that are no basic literals are left out: they are tested when the step is due."""
    primitive = library.primitives[call.predicate]
    effects = [goal_of(effect, {}) for effect in library.sure_effects(call)]
    effects = [effect for effect in effects if effect.wanted or Goal(effect.fact) not in effects]
    kept = [need for need in after.needs if need not in effects]
    at_risk = [need for need in after.needs if need in kept or not need.wanted]  # an add beats a delete
    own = [goal_of(part, primitive.binding(call.args)) for part in primitive.needs]
    needs = tuple(dict.fromkeys((*(need for need in own if library.is_basic(need.fact[0])), *kept)))
    settled = {effect.fact for effect in after.outcome}
    pairs = zip(call.args, primitive.parameters, strict=True)
    return Kernel(
        after.goals,
        (
            Skill(
                after.goals[0] if after.goals else call, (), tuple(need.literal for need in needs), (), call
            ),
            *after.skills,
        ),
        needs,
        tuple(dict.fromkeys((*after.apart, *_threats(effects, at_risk)))),
        (*after.outcome, *(effect for effect in effects if effect.fact not in settled)),
        tuple(dict.fromkeys((*after.types, *((term, p.types) for term, p in pairs if is_variable(term))))),
    )


def _threats(effects: Sequence[Goal], needs: Sequence[Goal]) -> Iterator[Apart]:
    for effect in effects:
        for need in needs:
            if effect.fact[0] == need.fact[0] and effect.wanted != need.wanted:
                yield Apart(effect.fact[1:], need.fact[1:])
