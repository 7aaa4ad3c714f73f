"""Choosing a skill path: from a goal down through skills whose start conditions hold, to one that can act.

The paper takes any applicable path. Here it is the one with the fewest expected steps, which also decides the
bindings: the nearest vehicle, the shortest route. It is read off the present beliefs; no action is tried.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping, Set
from math import inf
from typing import TypeAlias

from relagent.learners.skills.program import Goal, Skill
from relagent.learners.skills.situation import Instance, Situation

_LEVEL = 0.01  # so that of two paths with the same steps, the shorter is cheaper
_VARIABLE = 0.001  # a skill that involves fewer objects disturbs fewer
_NOT_YET = 25.0  # a later subgoal for which no skill can start now
_CLASH = 2.0  # undoing something that the path above still needs
_MOST_INSTANCES = 20_000


# Goals that are better left standing, each with how far down the path it is needed.
Protected: TypeAlias = Mapping[Goal, int]


def protecting(protected: Protected, instance: Instance) -> Protected:
    return {**protected, **dict.fromkeys(instance.needs, max(protected.values(), default=0) + 1)}


class Survey:
    """The skill instances that can start in one state, and the steps expected for each goal.

    No path may pass through a goal in `above`, as that is being pursued already.
    """

    def __init__(self, situation: Situation, above: Container[Goal] = ()) -> None:
        self._situation, self._above = situation, above
        self._options: dict[Goal, list[tuple[Instance, list[Goal]]]] = {}
        self._complete: set[Goal] = set()
        self._costs: dict[Goal, float] = {}
        self._room = _MOST_INSTANCES

    def cost(self, goal: Goal) -> float:
        self._explore(goal, fully=False)
        return self._costs.get(goal, inf)

    def path(
        self, goal: Goal, protected: Protected, reserved: Set[Goal] = frozenset()
    ) -> list[Instance] | None:
        """Depth first, the cheapest instance first. `protected` goals are undone only if need be.

        The last step for the goal uses up nothing that is `reserved`.
        """
        path: list[Instance] = []
        guarded, visited = [protected], {goal}
        undone_by = self._situation.undone_by
        top = self._ranked(goal, protected)
        choices: list[Iterator[tuple[Instance, list[Goal]]]] = [
            (o for o in top if not reserved or reserved.isdisjoint(undone_by(o[0].skill, o[0].binding)))
        ]
        while choices:
            instance, unmet = next(choices[-1], (None, []))
            if instance is None:
                del choices[-1], guarded[-1], path[-1:]
            elif not unmet:
                return [*path, instance]
            elif unmet[0] not in visited:
                visited.add(unmet[0])
                path.append(instance)
                guarded.append(protecting(guarded[-1], instance))
                choices.append(self._ranked(unmet[0], guarded[-1]))
        return None

    def _ranked(self, goal: Goal, protected: Protected) -> Iterator[tuple[Instance, list[Goal]]]:
        nearest = max(protected.values(), default=0)

        def clashes(instance: Instance) -> float:
            """What is needed soonest weighs most, as there is the least time to restore it."""
            undone = self._situation.undone_by(instance.skill, instance.binding)
            return sum(1 + 2 / (1 + nearest - protected[goal]) for goal in undone if goal in protected)

        self._explore(goal, fully=False)
        if all(unmet or clashes(instance) for instance, unmet in self._options.get(goal, ())):
            self._explore(goal, fully=True)
        options = [(self._value(*option), option) for option in self._options.get(goal, ())]
        scored = [(value + _CLASH * clashes(option[0]), option) for value, option in options if value < inf]
        return (option for _, option in sorted(scored, key=lambda pair: pair[0]))

    def _explore(self, root: Goal, fully: bool) -> None:
        """A goal that one step achieves is looked into no further, unless it is the root and `fully`."""
        if root in self._complete or (root in self._options and not fully):
            return
        queue, found = deque([root]), list[Goal]()
        while queue and self._room > 0:
            goal = queue.popleft()
            if goal in self._above or (goal in self._options and (found or not fully)):
                continue
            skills = self._situation.knowledge.skills_for(goal)
            options = list(self._instances(goal, (skill for skill in skills if not skill.subgoals)))
            if not options or (fully and not found):
                options += self._instances(goal, (skill for skill in skills if skill.subgoals))
                self._complete.add(goal)
            self._options[goal] = options
            self._room -= len(options)
            found.append(goal)
            queue.extend(subgoal for _, unmet in options for subgoal in unmet)
        improved = True
        while improved:
            improved = False
            for goal in reversed(found):
                cost = min((self._value(*option) for option in self._options[goal]), default=inf)
                if cost < self._costs.get(goal, inf):
                    self._costs[goal], improved = cost, True

    def _instances(self, goal: Goal, skills: Iterable[Skill]) -> Iterator[tuple[Instance, list[Goal]]]:
        """Each with its subgoals that are not yet met."""
        situation = self._situation
        for skill in skills:
            for instance in situation.instances(skill, goal):
                unmet = [subgoal for subgoal in instance.subgoals if not situation.holds(subgoal)]
                if unmet or (
                    skill.primitive and situation.action_of(skill.primitive, instance.binding, True)
                ):
                    yield instance, unmet

    def _value(self, instance: Instance, unmet: list[Goal]) -> float:
        own = bool(instance.skill.primitive) + _LEVEL + _VARIABLE * len(instance.binding)
        if not unmet:
            return own
        later = (cost if (cost := self._costs.get(subgoal, inf)) < inf else _NOT_YET for subgoal in unmet[1:])
        return own + self._costs.get(unmet[0], inf) + sum(min(cost, _NOT_YET) for cost in later)
