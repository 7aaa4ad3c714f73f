"""What later steps reveal about effects that the rules switch on or off.

If a step needs a fact that only such an effect can have brought about, that effect's condition held. If it
needs a fact that such an effect would have destroyed for good, the condition did not hold. Replay would find
the same faults, but many steps late; these constraints point at the state where the rule went wrong. If no
effect at all can have given a step the fact that it needs, then no rules can make the plan work.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from relagent.learners.repair.evidence.constraints import Check, Conditions, Constraint, Demand, Moment
from relagent.logic.formulas import TRUE, Fact, atom_of, negate
from relagent.pddl.model import Effect, Step
from relagent.planning.task import Task, ground


@dataclass(frozen=True)
class Unreachable:
    """A step needs a literal that is false whichever effects take place."""

    step: int  # counted from 1
    check: Check


def effect_constraints(
    task: Task, conditions: Conditions, steps: Sequence[Step], moments: Sequence[Moment]
) -> Iterator[Constraint | Unreachable]:
    """`moments` has the state and the precondition of each of the `steps`, all known to work."""
    switched = conditions.open_predicates & task.domain.fluents
    last_seen: dict[Fact, tuple[int, bool]] = {}
    for now, (_, checks) in enumerate(moments):
        for check, fact, needed in _literals(checks, switched):
            since, was = last_seen.get(fact, (0, fact in task.initial))
            last_seen[fact] = now, needed
            between = zip(steps[since:now], moments[since:now], strict=True)
            if (history := _history(task, conditions, fact, was, between)) is None:
                continue
            was, idle = history
            if was != needed and not idle[needed]:
                yield Unreachable(now + 1, check)
            elif was != needed:
                yield Constraint(Demand.FIRES, now + 1, False, tuple(idle[needed]))
            elif idle[not needed] and not idle[needed]:
                yield Constraint(Demand.FIRES, now + 1, True, tuple(idle[not needed]))


def _history(
    task: Task, conditions: Conditions, fact: Fact, value: bool, steps: Iterable[tuple[Step, Moment]]
) -> tuple[bool, dict[bool, list[Moment]]] | None:
    """The last certain value of a fact, and for each value the checks that no effect has given it since.

    None if a step since then could change the fact in several ways, so that no one condition is to blame.
    """
    idle: dict[bool, list[Moment]] = {True: [], False: []}
    clear = True
    for step, (state, _) in steps:
        touches = list(_touches(task, step, fact))
        for effect, adds, binding in touches:
            if len(touches) > 1 or any(v.name not in binding for v in effect.variables):
                clear = False
            elif effect.condition == TRUE:
                value, idle, clear = adds, {True: [], False: []}, True
            else:
                idle[adds].append((state, (conditions.check(negate(effect.condition), binding),)))
    return (value, idle) if clear else None


def _literals(checks: Sequence[Check], predicates: set[str]) -> Iterator[tuple[Check, Fact, bool]]:
    for condition, args in checks:
        if (atom := atom_of(condition.formula)) and atom.predicate in predicates:
            yield (condition, args), (atom.predicate, *args), atom is condition.formula


def _touches(task: Task, step: Step, fact: Fact) -> Iterator[tuple[Effect, bool, dict[str, str]]]:
    """The effects of a step that can add or delete a fact, with the binding under which they would."""
    for effect in task.action(step).effects:
        types = {variable.name: variable.types for variable in effect.variables}
        for adds, atoms in ((True, effect.adds), (False, effect.deletes)):
            for atom in (atom for atom in atoms if atom.predicate == fact[0]):
                own = {term: name for term, name in zip(atom.args, fact[1:], strict=True) if term in types}
                binding = task.binding(step) | own
                if ground(atom, binding) == fact and all(own[v] in task.objects.of(types[v]) for v in own):
                    yield effect, adds, binding
