"""Steps that no rules can save, although rules decide conditional effects on the facts that they need."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.learners.repair.evidence.constraints import Check, Conditions, Moment
from relagent.logic.formulas import TRUE, Fact, atom_of
from relagent.pddl.model import Effect, Step
from relagent.planning.task import Task, ground


def first_unreachable(
    task: Task, conditions: Conditions, steps: Sequence[Step], moments: Sequence[Moment]
) -> tuple[int, Check] | None:
    """The number of a step that needs a literal which is false whichever effects take place, and its check.

    `moments` has the precondition of each of the `steps`, all known to work.
    """
    switched = conditions.open_predicates & task.domain.fluents
    last_needed: dict[Fact, tuple[int, bool]] = {}
    for now, (_, checks) in enumerate(moments):
        for condition, args in checks:
            if (atom := atom_of(condition.formula)) and atom.predicate in switched:
                fact, needed = (atom.predicate, *args), atom is condition.formula
                since, value = last_needed.get(fact, (0, fact in task.initial))
                last_needed[fact], possible = (now, needed), {value}
                for step in steps[since:now]:
                    touches = list(_touches(task, step, fact))
                    is_sure = len(touches) == 1 and touches[0][0].condition == TRUE
                    possible = {adds for _, adds in touches} | (set() if is_sure else possible)
                if needed not in possible:
                    return now + 1, (condition, args)
    return None


def _touches(task: Task, step: Step, fact: Fact) -> Iterator[tuple[Effect, bool]]:
    """The effects of a step that can add a fact (true) or delete it (false)."""
    for effect in task.action(step).effects:
        types = {variable.name: variable.types for variable in effect.variables}
        for adds, atoms in ((True, effect.adds), (False, effect.deletes)):
            for atom in (atom for atom in atoms if atom.predicate == fact[0]):
                own = {term: name for term, name in zip(atom.args, fact[1:], strict=True) if term in types}
                fits = all(own[term] in task.objects.of(types[term]) for term in own)
                if fits and ground(atom, task.binding(step) | own) == fact:
                    yield effect, adds
