"""Blame, run back along a plan: which edits of the actions would give a condition the truth that it needs?

A fact holds after a step if the step adds it, or if it held before and the step does not delete it. Each
literal that an effect has or could have is a variable, so this unrolls into a formula over edits, much as
Lin et al. do. A derived or nested condition is not unrolled. It keeps the truth that it has under the parent,
unless it is made a *suspect*, which leaves it to the other operators.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

from relagent.learners.repair.evidence.batches import Batch
from relagent.learners.repair.evidence.runs import Slot
from relagent.learners.repair.operators.action_edits import ActionEdits
from relagent.learners.repair.operators.maxsat import NO, YES, Conflicts
from relagent.learners.repair.search.candidates import Candidate
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Atom, Fact, Formula, Not, atom_of, free_variables
from relagent.logic.relations import Row
from relagent.pddl.model import Step
from relagent.planning.task import ground


class Unknowns(Conflicts):
    """The variables of a diagnosis: `flips` drop or add a literal of some part, and `suspects`."""

    def __init__(self, options: ActionEdits) -> None:
        super().__init__()
        self.options = options
        self.flips: dict[tuple[str, Formula], int] = {}
        self.suspects: dict[Hashable, int] = {}

    def has(self, part: str, literal: Formula) -> int:
        """That the part has the literal, which is there now or may be added."""
        present = literal in self.options.present[part]
        if (part, literal) not in self.flips:
            if present and not self.options.dropping(part, literal):
                return YES
            self.flips[part, literal] = self.variable()
        return -self.flips[part, literal] if present else self.flips[part, literal]

    def suspect(self, key: Hashable) -> int:
        if key not in self.suspects:
            self.suspects[key] = self.variable()
        return self.suspects[key]


class Touch(NamedTuple):
    """What one step may do to one fact."""

    adds: int
    does_not_add: int
    deletes: int
    does_not_delete: int


_UNTOUCHED = Touch(NO, YES, NO, YES)


class Blame:
    """For the plans of one batch, as the `parent` replays them in `model`."""

    def __init__(self, unknowns: Unknowns, parent: Candidate, batch: Batch, model: Model) -> None:
        self.model, self._unknowns, self._effects, self._runs = model, unknowns, parent.effects, batch.runs
        self._initial, self._constants = set(batch.task.facts), batch.task.domain.constants
        self._slots: dict[tuple[str, int], list[tuple[Slot, dict[Row, int]]]] = {}
        for slot, fired in batch.runs.fired(parent.outcomes[batch].firings):
            self._slots.setdefault((slot.action.name, len(slot.action.parameters)), []).append(
                (slot, dict(fired))
            )
        self._plain_touch = cache(lambda step, fact: self._touch(step, fact, None))
        self._can_be = cache(self._fact_can_be)
        self._holds = cache(lambda formula, pairs: model.holds(formula, dict(pairs)))

    def holds(self, formula: Formula, binding: dict[str, str], state: int) -> bool:
        pairs = tuple((name, binding[name]) for name in free_variables(formula))
        return bool(self._holds(formula, pairs) >> state & 1)

    def can_be(self, value: bool, formula: Formula, binding: dict[str, str], state: int) -> int:
        """That a condition has the value in a state."""
        atom = atom_of(formula)
        if atom and self._unknowns.options.is_basic(atom.predicate):
            return self._can_be(ground(atom, binding), value == (atom is formula), state)
        if self.holds(formula, binding, state) == value:
            return YES
        if atom and atom.predicate not in self.model.program.rules_of:  # an equality or a type
            return NO
        return self._unknowns.suspect(atom.predicate if atom else formula)

    def _fact_can_be(self, fact: Fact, value: bool, state: int) -> int:
        # Of steps that touch the fact alike only the last counts: it undoes whatever the others would do.
        touches: dict[Touch, None] = {}
        while state:
            state, step = self._runs.before[state]
            is_plain = all(slot.effect.is_plain for slot, _ in self._slots[step.action, len(step.args)])
            touches.setdefault(self._plain_touch(step, fact) if is_plain else self._touch(step, fact, state))
        gates, can = self._unknowns, YES if (fact in self._initial) == value else NO
        for touch in (touch for touch in reversed(touches) if touch != _UNTOUCHED):
            if value:
                can = gates.any_of([touch.adds, gates.all_of([touch.does_not_delete, can])])
            else:
                can = gates.all_of([touch.does_not_add, gates.any_of([touch.deletes, can])])
        # A predicate that nothing sets may be one whose rules are missing.
        return gates.any_of([can, gates.suspect(fact[0])]) if fact[0] in gates.options.undefined else can

    def _touch(self, step: Step, fact: Fact, state: int | None) -> Touch:
        gates, does, spares = self._unknowns, [list[int](), list[int]()], [list[int](), list[int]()]
        for slot, fired in self._slots[step.action, len(step.args)]:
            for atom, own in self._atoms(slot, step, fact):
                fires = idles = NO
                if slot.effect.is_plain or state is None:
                    fires = YES
                else:
                    took_place = any(
                        mask >> state & 1
                        and row[: len(step.args)] == step.args
                        and own.items() <= dict(enumerate(row)).items()
                        for row, mask in fired.items()
                    )
                    fires, idles = (
                        (YES, gates.suspect(slot.name)) if took_place else (gates.suspect(slot.name), YES)
                    )
                for side, has in enumerate((self._has(slot, atom), self._has(slot, Not(atom)))):
                    does[side].append(gates.all_of([has, fires]))
                    spares[side].append(gates.any_of([-has, idles]))
        return Touch(
            gates.any_of(does[0]), gates.all_of(spares[0]), gates.any_of(does[1]), gates.all_of(spares[1])
        )

    def _has(self, slot: Slot, literal: Formula) -> int:
        options = self._unknowns.options
        if slot.name not in options.present:  # a frozen action
            return YES if literal in slot.effect.literals else NO
        is_open = literal in options.present[slot.name] or options.may_add(slot.name, literal)
        return self._unknowns.has(slot.name, literal) if is_open else NO

    def _atoms(self, slot: Slot, step: Step, fact: Fact) -> Iterator[tuple[Atom, dict[int, str]]]:
        """The atoms that stand for the fact in an effect, each with the objects of its `forall` by column."""
        named, objects = [*zip(slot.action.parameters, step.args, strict=True)], self._runs.task.objects
        columns = {v.name: n for n, v in enumerate(slot.effect.variables, len(step.args))}
        choices = [
            [
                *(parameter.name for parameter, arg in named if arg == name),
                *(variable.name for variable in slot.effect.variables if name in objects.of(variable.types)),
                *[name] * (name in self._constants),
            ]
            for name in fact[1:]
        ]
        for terms in product(*choices):
            pairs = {
                (columns[term], name) for term, name in zip(terms, fact[1:], strict=True) if term in columns
            }
            if len(own := dict(pairs)) == len(pairs):
                yield Atom(fact[0], terms), own
