"""The default imitator, for teachers who choose freely among equally good actions.

The paper takes every action that the teacher passes over as a negative example. Many of those are false for
a planner's plans, and a theory consistent with them is a list of accidents. Here the policy is a short
account of the teacher's choices. It depends on the memory alone, so it is worked out only when asked for.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import inf, log2
from typing import TypeVar

from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.observations import Observation, episodes_of
from relagent.learners.imitation.tolerant.covering import Covering
from relagent.learners.imitation.tolerant.examples import Examples
from relagent.learners.imitation.tolerant.purposes import purposes
from relagent.learners.imitation.tolerant.rehearsal import Rehearsal, Rules
from relagent.pddl.model import Domain, Problem
from relagent.planning.task import Task, World

_MOST_OBSERVATIONS = 3000  # of a larger memory, whole episodes are taken at even distances
_MOST_LESSONS = 40
_BITS_FOR_A_LITERAL = 0.7  # for each doubling of the observations
_STRICTNESS = (1.0, 2.5, 0.4)  # times that price; without lessons to choose by, only the last
_CLIMBS = 2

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
        """Policies, each better than the last: first by covering, then by rehearsing the best of those."""
        episodes = _sample(self._memory)
        examples = Examples(self._domain, episodes)
        lessons = _spread([lesson for each in episodes if (lesson := self._lesson(each))], _MOST_LESSONS)

        covering = Covering(examples, purposes(self._domain, episodes), deadline)
        price = _BITS_FOR_A_LITERAL * log2(examples.count + 1)
        strictness = _STRICTNESS if lessons else _STRICTNESS[-1:]
        starts = list(dict.fromkeys(covering.policy(price * times) for times in strictness))
        yield starts[0]
        if not lessons or time.monotonic() >= deadline:
            return

        rehearsal, least = Rehearsal(examples, lessons, deadline), inf
        spares = list(dict.fromkeys(chain(covering.spares(), *starts)))
        for start in sorted(starts, key=rehearsal.cost)[:_CLIMBS]:
            cost, rules = rehearsal.improved(start, spares)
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


def _sample(memory: Sequence[Observation]) -> list[list[Observation]]:
    """Episodes with about as many observations as are allowed."""
    episodes = episodes_of(memory)
    most = max(1, len(episodes) * _MOST_OBSERVATIONS // len(memory))
    return [episode[:_MOST_OBSERVATIONS] for episode in _spread(episodes, most)]


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    return list(items) if len(items) <= most else [items[n * len(items) // most] for n in range(most)]
