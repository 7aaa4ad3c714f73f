"""The agent's beliefs in the present state: the percept, and the concepts that follow from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from random import Random

from relagent.agents.beliefs import Beliefs
from relagent.agents.comparisons import tests_in
from relagent.agents.protocols import Percept
from relagent.budget import Budget
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Binding, Goal, Skill, goal_of, unify
from relagent.logic.evaluator import Table
from relagent.logic.formulas import EQUALS, And, Atom, Exists, Fact, Formula, Variable, atom_of
from relagent.pddl.model import Problem, Step
from relagent.planning.task import Task

_MOST_BINDINGS = 300  # of one skill for one goal


@dataclass(frozen=True, eq=False)
class Instance:
    """A skill with objects for all its variables."""

    goal: Goal
    skill: Skill
    binding: Binding
    subgoals: tuple[Goal, ...]
    macro: tuple[Skill, ...] = ()  # if the skill is a step of one: that step and those after it

    @cached_property
    def needs(self) -> tuple[Goal, ...]:
        return (*self.subgoals, *(goal_of(part, self.binding) for part in self.skill.start if atom_of(part)))


class BeliefState:
    def __init__(
        self, knowledge: Knowledge, problem: Problem, percept: Percept, budget: Budget | None = None
    ) -> None:
        self.knowledge, self.problem, self.budget = knowledge, problem, budget or Budget()
        self.task = Task(knowledge.domain, problem)
        tests = tests_in(knowledge.formulas(), lambda: self.percept.values)
        self.percepts = 0
        self.recent: dict[str, int] = {}  # the percept in which a fact about each object last changed
        self._changed: dict[Fact, None] = {}
        self._possible: dict[Goal, bool] = {}
        self._basic = {name for name in knowledge.domain.predicates if knowledge.is_basic(name)}
        self._key = 0
        self._codes: dict[Fact, int] = defaultdict(partial(Random(0).getrandbits, 128))  # Zobrist hashing
        self._beliefs = Beliefs(knowledge.domain, problem, tests=tests)
        self.perceive(percept)

    def perceive(self, percept: Percept) -> None:
        """Beliefs follow bottom-up from the percept. They are worked out as they are asked for."""
        self.percept = percept
        self.model = self._beliefs.update(percept)
        self._known: dict[Goal, bool] = {}
        self.percepts += 1
        for fact in self._beliefs.last_change if self.percepts > 1 else ():
            self._changed[fact] = None
            self._key ^= self._codes[fact]
            self.recent.update(dict.fromkeys(fact[1:], self.percepts))

    @property
    def key(self) -> int | None:
        """The same for equal states. Without a model, the facts may not be all of a state."""
        return self._key if self.knowledge.has_model else None

    def watch(self) -> dict[Fact, None]:
        """An ordered set to which every fact that changes is added. It is for the last caller to empty."""
        self._changed = {}
        return self._changed

    def is_possible(self, goal: Goal) -> bool:
        """False if facts that never change rule out every way to the goal, as for a van in another town."""
        if goal not in self._possible:
            self._possible[goal] = self._could_achieve(goal)
        return self._possible[goal] or self.holds(goal)

    def _could_achieve(self, goal: Goal) -> bool:
        knowledge = self.knowledge
        if primitive := knowledge.started_by.get(goal.fact[0]):
            binding = primitive.binding(goal.fact[1:])
            parts = filter(knowledge.is_achievable, primitive.needs)
            return all(self.is_possible(goal_of(part, binding)) for part in parts)
        if goal.fact[0] in knowledge.derived or not knowledge.has_model:
            return True
        return any(
            self._is_satisfiable(primitive.parameters, knowledge.lasting_part(primitive), given)
            for primitive, effect in knowledge.achievers_of(goal)
            if (given := unify(effect, goal)) is not None
        )

    def _is_satisfiable(self, variables: Sequence[Variable], condition: Formula, given: Binding) -> bool:
        unknown = tuple(variable for variable in variables if variable.name not in given)
        return self.fits(variables, given) and bool(self.model.holds(Exists(unknown, condition), given))

    def fits(self, variables: Sequence[Variable], given: Binding) -> bool:
        return all(given[v.name] in self.model.objects.of(v.types) for v in variables if v.name in given)

    def holds(self, goal: Goal) -> bool:
        fact = goal.fact
        if fact[0] in self._basic:
            return (fact in self.percept.facts) == goal.wanted
        if fact[0] == EQUALS:
            return (fact[1] == fact[2]) == goal.wanted
        if goal not in self._known:
            if primitive := self.knowledge.started_by.get(fact[0]):
                truth = self.satisfies(primitive.start, primitive.binding(fact[1:]))
            else:
                atom = _general(fact[0], len(fact) - 1)
                truth = bool(self.model.holds(atom, dict(zip(atom.args, fact[1:], strict=True))))
            self._known[goal] = truth == goal.wanted
        return self._known[goal]

    def satisfies(self, formula: Formula, binding: Binding) -> bool:
        if isinstance(formula, And):
            return all(self.satisfies(part, binding) for part in formula.parts)
        return (
            self.holds(goal_of(formula, binding))
            if isinstance(formula, Atom) or atom_of(formula)
            else bool(self.model.holds(formula, binding))
        )

    def bindings(
        self,
        variables: Sequence[Variable],
        condition: Formula,
        given: Binding,
        most: int | None = _MOST_BINDINGS,
    ) -> list[Binding]:
        """The ways to give objects to the variables, beyond those given, so that the condition holds."""
        self.budget.spend(1)
        if not self.fits(variables, given):
            return []
        if not (unknown := [variable for variable in variables if variable.name not in given]):
            return [given] if self.satisfies(condition, given) else []
        table = self.model.solve(condition, Table(tuple(given), {tuple(given.values()): 1}), unknown)
        self.budget.spend(min(len(table.rows), _MOST_BINDINGS))
        return [dict(zip(table.columns, row, strict=True)) for row in sorted(table.rows)[:most]]

    def action_of(self, call: Atom, binding: Binding, starting: bool) -> Step | None:
        """What a primitive skill does in this cycle, if it can act."""
        primitive, own = self.knowledge.primitives[call.predicate], self._own_binding(call, binding)
        if not self.satisfies(primitive.requires, own):
            return None
        if starting and primitive.is_durative and not self.satisfies(primitive.start, own):
            return None
        action = next(
            (action for condition, action in primitive.actions if self.satisfies(condition, own)), None
        )
        return Step(action.predicate, goal_of(action, own).fact[1:]) if action else None

    def undone_by(self, skill: Skill, binding: Binding) -> Iterator[Goal]:
        """What holds now that the skill's primitive would make false."""
        if skill.primitive is None:
            return
        own = self._own_binding(skill.primitive, binding)
        primitive = self.knowledge.primitives[skill.primitive.predicate]
        effects = [goal_of(effect, own) for effect in primitive.effects]
        if primitive.name in self.knowledge.conditional:
            action = goal_of(primitive.actions[0][1], own).fact
            change = self.task.change(self.task.firings(Step(action[0], action[1:]), self.model))
            effects = [*map(Goal, change.adds), *(Goal(fact, False) for fact in change.deletes)]
        for effect in effects:
            if not self.holds(effect) and (effect.wanted or Goal(effect.fact) not in effects):
                yield Goal(effect.fact, not effect.wanted)

    def needed_by(self, skill: Skill, binding: Binding) -> Iterator[Goal]:
        """The literals in the start condition of the skill's primitive."""
        if skill.primitive is not None:
            own = self._own_binding(skill.primitive, binding)
            yield from (
                goal_of(part, own) for part in self.knowledge.primitives[skill.primitive.predicate].needs
            )

    def _own_binding(self, call: Atom, binding: Binding) -> Binding:
        return self.knowledge.primitives[call.predicate].binding(map(binding.get, call.args, call.args))


@cache
def _general(predicate: str, arity: int) -> Atom:
    """One query then serves all facts of a predicate."""
    return Atom(predicate, tuple(f"?{number}" for number in range(arity)))
