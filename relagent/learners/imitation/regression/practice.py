"""More to learn from than a few problems show: variants of them, and subplans joined end to end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from relagent.budget import Budget
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.regression.subplans import Instance, Subplan
from relagent.logic.formulas import OBJECT, And, Atom, Fact, conjuncts, free_variables, signed_atoms
from relagent.pddl.model import Problem, Step
from relagent.planning.delete_relaxation import Reachability
from relagent.planning.task import Task, ground


def variants(
    operators: Operators, problem: Problem, plan: Sequence[Step], random: Random
) -> Iterator[Problem]:
    """The problem with goals at other places, and without one of its movers. They may be unsolvable."""
    yield _with_other_places(operators, problem, random)
    movers: dict[str, None] = {}
    for move in (move for route in operators.routes for move in route.moves):
        moving = {*(end.name for end in move.ends[:-2]), *free_variables(And(move.side))}
        places = [at for at, parameter in enumerate(move.operator.parameters) if parameter.name in moving]
        movers |= {step.args[at]: None for step in plan if step.action == move.operator.name for at in places}
    for name in (name for name in movers if name not in operators.domain.constants):
        parts = (
            p for p in conjuncts(problem.goal) if all(name not in atom.args for atom, _ in signed_atoms(p))
        )
        objects = {other: types for other, types in problem.objects.items() if other != name}
        init = tuple(fact for fact in problem.init if name not in fact[1:])
        yield replace(problem, objects=objects, init=init, goal=And(tuple(parts)))


def _with_other_places(operators: Operators, problem: Problem, random: Random) -> Problem:
    """Each goal gets a place of the same kind: by types, and by static traits that stand for types."""
    kinds = {name: set(types) for name, types in problem.objects.items()}
    for fact in problem.init:
        if len(fact) == 2 and fact[0] not in operators.fluents and fact[1] in kinds:
            kinds[fact[1]].add(f"({fact[0]})")
    parts = list(conjuncts(problem.goal))
    known = [*problem.init, *(ground(part, {}) for part in parts if isinstance(part, Atom))]
    for at, part in enumerate(parts):
        if isinstance(part, Atom) and len(part.args) > 1 and (kind := kinds.get(part.args[-1])):
            used = {fact[-1] for fact in known if fact[0] == part.predicate}
            alike = {name for name, own in kinds.items() if own == kind != {OBJECT}}
            types = problem.objects[part.args[-1]]
            places = sorted(name for name in used | alike if problem.objects.get(name) == types)
            parts[at] = Atom(part.predicate, (*part.args[:-1], random.choice(places)))
    return replace(problem, goal=And(tuple(parts)))


def may_be_solvable(task: Task, budget: Budget) -> bool:
    """Whether the delete relaxation reaches the goal's atoms. A search is slow to show that nothing does."""
    reached = Reachability(task.domain, task.database([task.initial]), budget)
    atoms = (part for part in conjuncts(task.problem.goal) if isinstance(part, Atom))
    return all(atom.args in reached.facts(atom.predicate) for atom in atoms)


def origin(subplan: Subplan) -> Fact | None:
    """Where the thing starts that the subplan carries to its goal, if it does carry one."""
    goal, value = subplan.goal
    taken = (fact for step in subplan.steps for fact in step.deletes)
    return next((fact for fact in taken if value and len(goal) > 2 and fact[:-1] == goal[:-1]), None)


def joined(leg: Subplan, rest: Subplan) -> Subplan:
    """`rest`, after a `leg` that brings its cargo to where `rest` takes it from, with objects of its own."""
    names = dict(zip(leg.goal[0][1:], (origin(rest) or ())[1:], strict=True))

    def renamed(objects: Sequence[str]) -> tuple[str, ...]:
        return tuple(names.get(name, f"{name} {len(rest.steps)}") for name in objects)

    before = [
        Instance(
            step.operator, renamed(step.args), deletes=tuple((f[0], *renamed(f[1:])) for f in step.deletes)
        )
        for step in leg.steps
    ]
    return rest._replace(steps=[*before, *rest.steps])
