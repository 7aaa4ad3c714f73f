"""A state on which two repairs differ, which tells the user what plan to bring next."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from relagent.budget import Budget
from relagent.errors import LimitError
from relagent.learners.repair.evidence.constraints import steps_that_work
from relagent.learners.repair.job import Job
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Atom
from relagent.logic.relations import bits, differing
from relagent.pddl.model import Domain, Plan, Problem, Step
from relagent.planning.replay import states_along
from relagent.planning.task import Task, World, tasks_for

_PLANS = 40
_WALKS = 10
_WALK_LENGTH = 25


@dataclass(frozen=True)
class Disagreement:
    """After `steps`, the chosen repair gives `atom` the value `holds`, and its rival the other."""

    problem: Problem
    steps: tuple[Step, ...]
    atom: Atom
    holds: bool
    plan: Plan | None  # the user's plan that begins with these steps, if any


def disagreements(
    chosen: Domain, rivals: Sequence[Domain], job: Job, predicates: Sequence[str], budget: Budget
) -> list[Disagreement | None]:
    """For each rival, a difference in one of the predicates: along the plans, else along random walks."""
    found: list[Disagreement | None] = [None] * len(rivals)
    programs = None
    try:
        for task, steps, plan in _runs(chosen, job) if rivals else ():
            model = task.model(states_along(task, steps))
            programs = programs or [model.program.revised(rival.rules) for rival in rivals]
            for number, program in enumerate(programs):
                if found[number] is not None:
                    continue
                if first := _first_difference(model, model.revised(program), predicates):
                    state, atom = first
                    holds = bool(model.holds(atom) >> state & 1)
                    found[number] = Disagreement(task.problem, steps[:state], atom, holds, plan)
            if all(found) or budget.expired:
                break
    except LimitError:
        pass  # a problem too large to derive everything in; the smaller ones have been tried
    return found


def _first_difference(one: Model, other: Model, predicates: Sequence[str]) -> tuple[int, Atom] | None:
    differences = [
        (next(bits(mask)), name, row)
        for name in predicates
        for row, mask in differing(one.facts(name), other.facts(name)).items()
    ]
    if not differences:
        return None
    state, name, row = min(differences)
    return state, Atom(name, row)


def _runs(domain: Domain, job: Job) -> Iterator[tuple[Task, tuple[Step, ...], Plan | None]]:
    attempts = [(a, True) for a in job.valid[:_PLANS]] + [(a, False) for a in job.invalid[:_PLANS]]
    tasks = list(tasks_for(domain, (attempt.problem for attempt, _ in attempts)))
    for task, (attempt, valid) in zip(tasks, attempts, strict=True):
        yield task, attempt.plan.steps[: steps_that_work(attempt.plan, valid)], attempt.plan
    rng = random.Random(job.seed)
    for number in range(_WALKS if tasks else 0):
        task = tasks[number % min(len(tasks), _WALKS // 2)]
        yield task, _walk(task, rng), None


def _walk(task: Task, rng: random.Random) -> tuple[Step, ...]:
    """Random steps, less those that only lead back to an earlier state, since the user has to read them."""
    world, states, steps = World(task), [task.initial], list[Step]()
    for _ in range(_WALK_LENGTH):
        if not (options := world.applicable()):
            break
        steps.append(rng.choice(options))
        states.append(world.apply(steps[-1]).applied_to(states[-1]))
        first = states.index(states[-1])
        del steps[first:], states[first + 1 :]
    return tuple(steps)
