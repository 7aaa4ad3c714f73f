"""Means-ends problem solving, interleaved with execution and learning: table 3 of the paper.

The goal stack is the recursion of `_achieve`. In a model a failed branch is taken back, with what it taught.
Choi and Langley (2005) search in the world, where nothing is taken back; that is done here without a model.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import NamedTuple

from relagent.learners.skills.interpreter.chooser import Chooser
from relagent.learners.skills.learning.composition import from_concept_chaining, from_skill_chaining
from relagent.learners.skills.learning.experience import Experience, Use
from relagent.learners.skills.model.actors import Actor
from relagent.learners.skills.model.program import Binding, Goal, Literal, Primitive, Skill, goal_of, unify
from relagent.learners.skills.solver.execution import execute
from relagent.logic.formulas import And, Fact, Formula
from relagent.planning.ways import Way

_OPTIONS = 6  # instances tried for one goal
_OF_ONE_SCHEMA = 3
_MOST_UNMET = 4
_ORDERS = 3  # of a concept's parts


@dataclass(frozen=True)
class Success:
    skill: Skill | None = None  # None if the goal held already


class _Mark(NamedTuple):
    """A point to go back to."""

    steps: int
    skills: list[Skill]


class _Reduction(NamedTuple):
    """A conjunction that would lead to the goal. `given` is None if it does not match the goal."""

    way: Way
    given: Binding | None


class MeansEnds:
    """Without `experience`, nothing is learned."""

    def __init__(self, actor: Actor, chooser: Chooser, experience: Experience | None, random: Random) -> None:
        self._actor, self._chooser, self._knowledge = actor, chooser, actor.knowledge
        self._experience, self._random = experience, random
        self._stack: list[Goal] = []
        self._failed: dict[object, int] = {}  # with the depth that was left
        self.was_cut = False  # by the depth limit, so that a deeper search might do better

    def solve(self, goal: Goal, protected: Set[Goal], depth: int) -> bool:
        """For a goal at which the skills have reached an impasse."""
        self._stack.clear()
        return self._chain(goal, protected, depth) is not None

    def _achieve(self, goal: Goal, protected: Set[Goal], depth: int) -> Success | None:
        """Executes the skills. If they stall, chains from where they stopped, then from where they began."""
        actor = self._actor
        if actor.holds(goal):
            return Success()
        if goal in self._stack:
            return None
        mark = self._mark()
        run = execute(actor, self._chooser, goal, protected, self._experience, self._stack)
        if run.achieved:
            return Success(run.skill)
        if not run.looped and len(actor.steps) > mark.steps and self._chain(goal, protected, depth):
            return Success(run.skill)
        self._go_back(mark)
        return self._chain(goal, protected, depth)

    def _chain(self, goal: Goal, protected: Set[Goal], depth: int) -> Success | None:
        actor = self._actor
        memo = goal, actor.key, actor.key is None and tuple(self._stack)
        self.was_cut |= depth <= 0
        if depth <= self._failed.get(memo, 0):
            return None
        actor.tick()
        self._stack.append(goal)
        try:
            found = self._chain_off_skills(goal, protected, depth)
            found = found or self._chain_off_concept(goal, protected, depth)
        finally:
            self._stack.pop()
        actor.tick()
        if found is None:
            self._failed[memo] = depth
        return found

    def _chain_off_skills(self, goal: Goal, protected: Set[Goal], depth: int) -> Success | None:
        actor, knowledge = self._actor, self._knowledge
        achievers = [
            (primitive, effect, way)
            for primitive, effect in knowledge.achievers_of(goal)
            for way in knowledge.ways_to_start(primitive)
        ]
        schemas = [_Reduction(way, unify(effect, goal)) for _, effect, way in achievers]
        for number, whole in self._nearest(schemas):
            (primitive, effect, _), mark, facts = achievers[number], self._mark(), self._snapshot()
            binding = {parameter.name: whole[parameter.name] for parameter in primitive.parameters}
            start = knowledge.start_of[primitive.name]
            first = (
                Success() if start is None else self._achieve(goal_of(start, binding), protected, depth - 1)
            )
            if first and actor.holds(goal):
                return Success()  # on the way, so this primitive is not what did it
            if first and self._perform(primitive, binding, goal):
                return self._learn(
                    from_skill_chaining(knowledge, primitive, effect, first.skill), binding, facts
                )
            self._go_back(mark)
        return None

    def _perform(self, primitive: Primitive, binding: Binding, goal: Goal) -> bool:
        """A primitive of a model takes one step. A durative one goes on until the goal holds."""
        actor, starting = self._actor, True
        while not actor.holds(goal) and (starting or not actor.can_go_back):
            if (step := actor.action_of(primitive.call, binding, starting)) is None:
                break
            actor.tick()
            actor.do(step)
            starting = False
        return actor.holds(goal)

    def _chain_off_concept(self, goal: Goal, protected: Set[Goal], depth: int) -> Success | None:
        ways = self._knowledge.ways.get(goal.fact[0], []) if goal.wanted else []
        for number, binding in self._nearest([_Reduction(way, unify(way.head, goal)) for way in ways]):
            way, facts = ways[number], self._snapshot()
            order = [part for part in way.parts if self._knowledge.is_achievable(part)]
            self._random.shuffle(order)
            for _ in range(min(_ORDERS, len(order))):
                mark = self._mark()
                achieved, stuck = self._achieve_parts(goal, order, binding, protected, depth)
                if stuck is None and self._actor.holds(goal):
                    return self._learn(from_concept_chaining(way, achieved), binding, facts)
                self._go_back(mark)
                if stuck is None or (
                    not achieved and self._actor.can_go_back and self._is_alone(stuck, order, binding)
                ):
                    break
                order.remove(stuck)
                order.insert(0 if achieved else len(order), stuck)
        return None

    def _is_alone(self, part: Formula, parts: Sequence[Formula], binding: Binding) -> bool:
        return all(other is part or self._actor.holds(goal_of(other, binding)) for other in parts)

    def _achieve_parts(
        self, goal: Goal, order: list[Formula], binding: Binding, protected: Set[Goal], depth: int
    ) -> tuple[list[Formula], Formula | None]:
        """The parts achieved, in order, and the one that could not be, if any."""
        achieved: list[Formula] = []
        protected = {*protected, *(goal_of(part, binding) for part in order)}
        while not self._actor.holds(goal):
            unmet = [part for part in order if not self._actor.holds(goal_of(part, binding))]
            # A part that is undone waits for the others, or two could undo each other for ever.
            part = min(unmet, key=achieved.count, default=None)
            if part is None:
                break
            if achieved.count(part) > 2 or not self._achieve(goal_of(part, binding), protected, depth - 1):
                return achieved, part
            achieved.append(part)
        return achieved, None

    def _nearest(self, schemas: Sequence[_Reduction]) -> Iterator[tuple[int, Binding]]:
        """Instances with their schema's number: those with the fewest unmet parts first, else at random."""
        left = _OPTIONS
        for count in range(_MOST_UNMET + 1):
            found = [
                (number, binding)
                for number, schema in enumerate(schemas)
                for binding in self._instances(schema, count)
            ]
            self._random.shuffle(found)
            yield from found[:left]
            if (left := left - len(found)) <= 0:
                return

    def _instances(self, schema: _Reduction, count: int) -> Iterator[Binding]:
        """Bindings that leave exactly `count` parts to be achieved: a few for each choice of those parts."""
        way, given = schema
        if given is None:
            return
        for unmet in combinations(filter(self._knowledge.is_achievable, way.parts), count):
            condition = And(tuple(part for part in way.parts if part not in unmet))
            fitting = [
                binding
                for binding in self._actor.bindings(way.variables, condition, given)
                if all(self._is_open(goal_of(part, binding)) for part in unmet)
            ]
            yield from self._random.sample(fitting, min(len(fitting), _OF_ONE_SCHEMA))

    def _is_open(self, goal: Goal) -> bool:
        return not (self._actor.holds(goal) or self._is_circular(goal))

    def _is_circular(self, goal: Goal) -> bool:
        """Whether it is on the stack, or every primitive that achieves it needs something that is."""
        if goal in self._stack:
            return True

        def needs_the_stack(primitive: Primitive, effect: Literal) -> bool:
            if (binding := unify(effect, goal)) is None:
                return True
            needs = filter(self._knowledge.is_achievable, primitive.needs)
            return any(goal_of(part, binding) in self._stack for part in needs)

        achievers = self._knowledge.achievers_of(goal)
        return goal.fact[0] not in self._knowledge.derived and all(
            needs_the_stack(*pair) for pair in achievers
        )

    def _snapshot(self) -> frozenset[Fact] | None:
        return self._experience.snapshot(self._actor) if self._experience else None

    def _learn(self, skill: Skill, binding: Binding, facts: frozenset[Fact] | None) -> Success:
        return Success(
            self._experience.worked(Use(skill, binding, facts), self._actor) if self._experience else skill
        )

    def _mark(self) -> _Mark:
        return _Mark(len(self._actor.steps), self._knowledge.program.skills)

    def _go_back(self, mark: _Mark) -> None:
        if self._actor.can_go_back:
            self._actor.go_back(mark.steps)
            if self._knowledge.program.skills is not mark.skills:
                self._knowledge.set_skills(mark.skills)
