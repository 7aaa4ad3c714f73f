"""The states along a valid plan, found without the true rules.

An effect whose condition tests a derived predicate makes the states depend on the rules being learned. Such
an effect is decided by the given rules, wrong as they may be. The plan then corrects them where it can: if a
later step or the goal needs a basic fact that only this effect can have changed, the need is believed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from relagent.logic.evaluator import Table
from relagent.logic.formulas import EQUALS, And, Atom, Fact, Formula, State, atom_of, conjuncts, predicates_in
from relagent.pddl.model import Effect, Step
from relagent.planning.replay import proper_steps, states_along
from relagent.planning.task import Task, ground


@dataclass(frozen=True)
class Correction:
    """The condition of an effect held in a state, or did not, whatever the given rules say."""

    state: int
    condition: Formula
    binding: dict[str, str]
    held: bool


@dataclass(frozen=True)
class PlanStates:
    """`states[i]` is the state before `steps[i]`; one more follows the last step."""

    task: Task
    steps: Sequence[Step]
    states: Sequence[State]
    finished: bool  # False if the plan goes on with a step that is no action at all
    corrections: Sequence[Correction] = ()


def follow(task: Task, plan: Sequence[Step], derived: Set[str]) -> PlanStates:
    steps = proper_steps(task, plan)
    finished = len(steps) == len(plan)
    if not any(_doubtful_effects(task, step, derived) for step in steps):
        return PlanStates(task, steps, states_along(task, steps), finished)

    states, corrections = [task.initial], []

    def meet(condition: Formula, binding: dict[str, str]) -> None:
        for fact, wanted in _needed_facts(condition, binding, task.domain.fluents):
            if (fact in states[-1]) != wanted and (cause := _cause(task, steps, states, fact, derived)):
                corrections.append(cause)
                states[cause.state + 1 :] = [state ^ {fact} for state in states[cause.state + 1 :]]

    for step in steps:
        meet(task.action(step).precondition, task.binding(step))
        states.append(task.change(task.firings(step, task.model(states[-1:]))).applied_to(states[-1]))
    if finished:
        meet(task.problem.goal, {})
    return PlanStates(task, steps, states, finished, corrections)


def _doubtful_effects(task: Task, step: Step, derived: Set[str]) -> list[Effect]:
    effects = task.action(step).effects
    return [effect for effect in effects if not derived.isdisjoint(predicates_in(effect.condition))]


def _needed_facts(
    condition: Formula, binding: dict[str, str], fluents: Set[str]
) -> Iterator[tuple[Fact, bool]]:
    for part in conjuncts(condition):
        if (atom := atom_of(part)) and atom.predicate in fluents:
            yield ground(atom, binding), atom is part


def _cause(
    task: Task, steps: Sequence[Step], states: Sequence[State], fact: Fact, derived: Set[str]
) -> Correction | None:
    """The latest doubtful effect that, decided the other way, would reverse a fact in the last state."""
    present = fact in states[-1]
    for number in reversed(range(len(states) - 1)):
        step, changed_here = steps[number], (fact in states[number]) != present
        for effect in _doubtful_effects(task, step, derived):
            # Either it made the change and should not have, or it failed to make the opposite one.
            for atom in effect.adds if present == changed_here else effect.deletes:
                if (binding := _binding_for(task, step, effect, atom, fact)) is not None:
                    return Correction(number, effect.condition, binding, held=not changed_here)
        if changed_here:
            break
    return None


def _binding_for(task: Task, step: Step, effect: Effect, atom: Atom, fact: Fact) -> dict[str, str] | None:
    if atom.predicate != fact[0]:
        return None
    same = And(tuple(Atom(EQUALS, pair) for pair in zip(atom.args, fact[1:], strict=True)))
    table = task.model([()]).solve(same, Table(tuple(task.binding(step)), {step.args: 1}), effect.variables)
    return next((dict(zip(table.columns, row, strict=True)) for row in table.rows), None)
