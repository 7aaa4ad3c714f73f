"""A problem with its domain: the objects, the states, and what an action does to a state."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from relagent.errors import suggestion
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import TRUE, And, Atom, Fact, Formula, State, conjuncts, substitute
from relagent.logic.program import Program
from relagent.logic.relations import Database, Objects
from relagent.pddl.model import Action, Domain, Effect, Problem, Step
from relagent.pddl.syntax import counted
from relagent.planning.costs import asks_for_price, no_value, priced_domain, priced_facts


@dataclass(frozen=True, slots=True)
class Change:
    """What one step does. A fact that it both adds and deletes is among the adds alone."""

    adds: tuple[Fact, ...]
    deletes: tuple[Fact, ...]
    cost: float

    def applied_to(self, state: State) -> State:
        return state.difference(self.deletes).union(self.adds)


def ground(atom: Atom, binding: dict[str, str]) -> Fact:
    return (atom.predicate, *[binding.get(arg, arg) for arg in atom.args])


def objects_of(domain: Domain, problem: Problem) -> Objects:
    declared = dict(domain.constants)
    for name, types in problem.objects.items():
        declared[name] = (*declared.get(name, ()), *types)
    above = {types: domain.supertypes(types) for types in set(declared.values())}
    return Objects({name: above[types] for name, types in declared.items()})


def size_class(problem: Problem) -> int:
    """Problems of one class are alike enough to share the order of their joins."""
    return len(problem.init).bit_length()


class Task:
    """A state holds only the facts that actions can change; the others are in `static`.

    Tasks of one domain may share a `program`, which saves compiling the rules for each.
    The preconditions in `domain` also ask that each cost has a value; `facts` is `:init` with the answers.
    """

    def __init__(self, domain: Domain, problem: Problem, program: Program | None = None) -> None:
        self.domain = priced_domain(domain, problem)
        self.problem = problem
        self.objects = objects_of(domain, problem)
        fluents = domain.fluents
        self.facts = (*problem.init, *priced_facts(domain, problem))
        self.static = tuple(fact for fact in self.facts if fact[0] not in fluents)
        self.initial: State = frozenset(fact for fact in problem.init if fact[0] in fluents)
        self._program = program

    @cached_property
    def program(self) -> Program:
        return self._program or Program(self.domain.rules, Compiler(self.database([self.initial])))

    def database(self, states: Sequence[Iterable[Fact]]) -> Database:
        return Database.of_states(self.objects, states, self.static)

    def model(self, states: Sequence[Iterable[Fact]]) -> Model:
        """The states with all that the domain's rules derive in them; bit i stands for `states[i]`."""
        return Model(self.program, self.database(states))

    def misfit(self, step: Step) -> str | None:
        """Why a step is no instance of any action, if it is none."""
        if step.action not in self.domain.actions:
            return f"the domain has no action '{step.action}'{suggestion(step.action, self.domain.actions)}"
        action = self.action(step)
        if len(step.args) != len(action.parameters):
            return (
                f"'{action.name}' takes {counted(len(action.parameters), 'argument')}, not {len(step.args)}"
            )
        for name, parameter in zip(step.args, action.parameters, strict=True):
            if name not in self.objects.of():
                return f"the problem has no object '{name}'{suggestion(name, self.objects.of())}"
            if name not in self.objects.of(parameter.types):
                kind = " or ".join(parameter.types)
                return f"'{name}' is not of type {kind}, which {parameter.name} of '{action.name}' must be"
        return None

    def action(self, step: Step) -> Action:
        """The form of the action that the step names: with or without its `:vars`."""
        action = self.domain.actions[step.action]
        longer = action.spelt_out
        return longer if longer and len(step.args) == len(longer.parameters) else action

    def obstacle(self, step: Step, model: Model) -> tuple[str | None, tuple[Formula, ...]]:
        """What stops a step in a one-state model: unmet conditions, or else a reason that no text states."""
        action, binding = self.action(step), self.binding(step)
        unmet = [part for part in conjuncts(action.precondition) if not model.holds(part, binding)]
        if stated := [part for part in unmet if not asks_for_price(part)]:
            if action.spelt_out:
                longer, given = action.spelt_out, Table(tuple(binding), {step.args: 1})
                hidden = longer.parameters[len(step.args) :]
                needs = And(
                    tuple(part for part in conjuncts(longer.precondition) if not asks_for_price(part))
                )
                if rows := sorted(model.solve(needs, given, hidden).rows):
                    ways = " and ".join(str(Step(step.action, row)) for row in rows[:2])
                    return f"its :vars can be bound in several ways, such as {ways}", ()
            return None, tuple(substitute(part, binding) for part in stated)
        costs = (
            ground(cost, own)
            for effect, own in (self.firings(step, model) if unmet else ())
            for cost in effect.costs
            if isinstance(cost, Atom)
        )
        term = min((cost for cost in costs if cost not in self.problem.function_values), default=None)
        return (no_value(Atom(term[0], term[1:])) if term else None), ()

    def binding(self, step: Step) -> dict[str, str]:
        parameters = self.action(step).parameters
        return {parameter.name: name for parameter, name in zip(parameters, step.args, strict=True)}

    def firings(
        self, step: Step, model: Model, skip: Container[int] = ()
    ) -> Iterator[tuple[Effect, dict[str, str]]]:
        """Each effect of a step, under each binding for which its condition holds in a one-state model.

        `skip` has the `id` of effects to leave out.
        """
        binding = self.binding(step)
        for effect in self.action(step).effects:
            if id(effect) in skip:
                continue
            if not effect.variables and effect.condition == TRUE:
                yield effect, binding
                continue
            table = model.solve(effect.condition, Table(tuple(binding), {step.args: 1}), effect.variables)
            for row in table.rows:
                yield effect, dict(zip(table.columns, row, strict=True))

    def change(self, firings: Iterable[tuple[Effect, dict[str, str]]]) -> Change:
        adds: dict[Fact, None] = {}
        deletes: dict[Fact, None] = {}
        cost = 0.0
        for effect, binding in firings:
            adds.update((ground(atom, binding), None) for atom in effect.adds)
            deletes.update((ground(atom, binding), None) for atom in effect.deletes)
            for term in effect.costs:
                cost += (
                    self.problem.function_values.get(ground(term, binding), 0)
                    if isinstance(term, Atom)
                    else term
                )
        return Change(tuple(adds), tuple(fact for fact in deletes if fact not in adds), cost)


class World:
    """One state that moves with each step. Its indexes are updated, so a step's cost follows its change."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._database = Database(task.objects, dict.fromkeys(task.facts, 1))
        self.model = Model(task.program, self._database)

    def applicable(self) -> list[Step]:
        """The steps whose precondition holds, found by joins and not by trying all arguments."""
        return [
            Step(action.name, row)
            for action in self.task.domain.actions.values()
            for row in sorted(self.model.solve(action.precondition, unknown=action.parameters).rows)
        ]

    def refusal(self, step: Step) -> str | None:
        """Why a step that is an action cannot be done now, if it cannot."""
        if self.model.holds(self.task.action(step).precondition, self.task.binding(step)):
            return None
        reason, unmet = self.task.obstacle(step, self.model)
        return reason or f"{unmet[0]} is not met"

    def apply(self, step: Step) -> Change:
        """Do a step, whether or not its precondition holds."""
        change = self.task.change(self.task.firings(step, self.model))
        self.make(change)
        return change

    def make(self, change: Change) -> None:
        for fact in change.deletes:
            self._database.relation(fact[0]).remove(fact[1:])
        for fact in change.adds:
            self._database.relation(fact[0]).add({fact[1:]: 1})
        self.model = self.model.after_change({fact[0] for fact in (*change.adds, *change.deletes)})


def tasks_for(domain: Domain, problems: Iterable[Problem]) -> Iterator[Task]:
    """A task for each problem. They share one program, and a problem given twice in a row has one task."""
    task = None
    for problem in problems:
        if task is None or task.problem is not problem:
            task = Task(domain, problem, task.program if task else None)
        yield task
