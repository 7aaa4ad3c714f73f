"""The default imitator, for teachers who choose freely among equally good actions.

The paper takes every action that the teacher passes over as a negative example. Many of those are false for
a planner's plans, and a theory consistent with them is a list of accidents. Here the policy is a short
account of the teacher's choices. It depends on the memory alone, so it is worked out only when asked for.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf, log2
from typing import TypeVar

from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.tolerant.covering import cover
from relagent.learners.imitation.tolerant.examples import Examples
from relagent.learners.imitation.tolerant.purposes import purposes
from relagent.learners.imitation.tolerant.rehearsal import Rehearsal, Rules
from relagent.pddl.model import Domain, Problem
from relagent.planning.task import Task, World

_MOST_OBSERVATIONS = 3000  # of a larger memory, whole episodes are taken at even distances
_MOST_LESSONS = 40
_BITS_FOR_A_LITERAL = 0.7  # for each doubling of the observations
_STRICTNESS = (1.0, 2.5, 0.4)  # times the usual price of a literal

Item = TypeVar("Item")


class TolerantImitator:
    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._memory: list[Observation] = []
        self._best: Rules = ()

    def observe(self, observation: Observation) -> None:
        self._memory.append(observation)
        self._best = ()

    def rules(self, deadline: float = inf) -> tuple[PolicyRule, ...]:
        """After an interruption, a second call gives the best that the first had reached."""
        if self._memory and not self._best:
            for rules in self._ever_better(deadline):
                self._best = rules
        return tuple(
            replace(rule, name=f"{rule.action.predicate}-{n}") for n, rule in enumerate(self._best, 1)
        )

    def _ever_better(self, deadline: float) -> Iterator[Rules]:
        episodes = [list(group) for _, group in groupby(self._memory, key=lambda each: id(each.problem))]
        episodes = _spread(episodes, max(1, len(episodes) * _MOST_OBSERVATIONS // len(self._memory)))
        episodes = [episode[:_MOST_OBSERVATIONS] for episode in episodes]
        observations = [observation for episode in episodes for observation in episode]
        examples, price = (
            Examples(self._domain, observations),
            _BITS_FOR_A_LITERAL * log2(len(observations) + 1),
        )
        lessons = _spread(
            [lesson for episode in episodes if (lesson := self._lesson(episode))], _MOST_LESSONS
        )
        prices = [price * times for times in (_STRICTNESS if lessons else _STRICTNESS[-1:])]
        policies, close = cover(examples, prices, purposes(self._domain, episodes), deadline)
        starts = list(dict.fromkeys(map(tuple, policies)))
        yield starts[0]
        if lessons and time.monotonic() < deadline:
            rehearsal, least = Rehearsal(examples, lessons, deadline), inf
            spare = list(dict.fromkeys([*close, *(rule for start in starts for rule in start)]))
            for start in sorted(starts, key=rehearsal.cost)[:2]:
                cost, rules = rehearsal.improved(start, spare)
                if cost < least:
                    least = cost
                    yield rules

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
