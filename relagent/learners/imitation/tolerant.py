"""The default imitator, for teachers who choose freely among equally good actions.

The paper takes every action that the teacher passes over as a negative example. Most of those are false for a
planner's plans, and a theory consistent with them is a list of accidents. Here the policy is the shortest account
of the teacher's choices. It depends on the memory alone, so it is worked out only when it is asked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from math import inf, log2
from typing import TypeVar

from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.covering import cover
from relagent.learners.imitation.examples import Examples
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.rehearsal import Rehearsal
from relagent.pddl.model import Domain, Problem
from relagent.planning.task import Task, World

_MOST_OBSERVATIONS = 3000  # of a larger memory, whole episodes are taken at even distances
_MOST_LESSONS = 40
_STRICTNESS = (1.0, 2.5, 0.4)  # times the usual price of a literal

Item = TypeVar("Item")


class TolerantImitator:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._memory: list[Observation] = []

    def observe(self, observation: Observation) -> None:
        self._memory.append(observation)

    def rules(self, deadline: float = inf) -> tuple[PolicyRule, ...]:
        if not self._memory:
            return ()
        episodes = [list(group) for _, group in groupby(self._memory, key=lambda each: id(each.problem))]
        episodes = _spread(episodes, max(1, len(episodes) * _MOST_OBSERVATIONS // len(self._memory)))
        observations = [observation for episode in episodes for observation in episode][
            : 2 * _MOST_OBSERVATIONS
        ]
        examples, price = Examples(self._domain, observations), log2(len(observations) + 1) * 0.7
        lessons = _spread(
            [lesson for episode in episodes if (lesson := self._lesson(episode))], _MOST_LESSONS
        )
        prices = [price * times for times in (_STRICTNESS if lessons else _STRICTNESS[-1:])]
        policies, close = cover(examples, prices, deadline)
        starts = list(dict.fromkeys(map(tuple, policies)))
        rules = starts[0]
        if lessons:
            rehearsal = Rehearsal(self._domain, lessons, deadline)
            spare = list(dict.fromkeys([*close, *(rule for start in starts for rule in start)]))
            climbs = (rehearsal.improved(start, spare) for start in sorted(starts, key=rehearsal.cost)[:2])
            _, rules = min(climbs, key=lambda pair: pair[0])
        return tuple(replace(rule, name=f"{rule.action.predicate}-{n}") for n, rule in enumerate(rules, 1))

    def _lesson(self, episode: Sequence[Observation]) -> tuple[Problem, int] | None:
        """The episode as a problem to rehearse, if there is a model and the teacher reached a goal in it."""
        problem, last = episode[0].problem, episode[-1]
        if not self._domain.models_actions:
            return None
        task = Task(self._domain, replace(problem, init=tuple(sorted(last.facts))))
        if (world := World(task)).model.holds(problem.goal):
            return None
        world.apply(last.action)
        start = replace(problem, init=tuple(sorted(episode[0].facts)))
        return (start, len(episode)) if world.model.holds(problem.goal) else None


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    return list(items) if len(items) <= most else [items[n * len(items) // most] for n in range(most)]
