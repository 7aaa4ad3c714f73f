"""The default imitator, for teachers who choose freely among equally good actions.

The paper takes every action that the teacher passes over as a negative example. Many of those are false for
a planner's plans, and a theory consistent with them is a list of accidents. Here the policy is a short
account of the teacher's choices. It depends on the memory alone, so it is worked out only when asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from math import inf, log2
from typing import TypeVar

from relagent.agents.policy import PolicyRule
from relagent.budget import Budget
from relagent.learners.imitation.observations import Observation, episodes_of
from relagent.learners.imitation.tolerant.causal_links import causal_rules
from relagent.learners.imitation.tolerant.covering import Covering
from relagent.learners.imitation.tolerant.examples import TeacherChoices
from relagent.learners.imitation.tolerant.policy_search import PolicySearch, Rules
from relagent.pddl.model import Domain, Problem
from relagent.planning.task import Task, World

_MOST_OBSERVATIONS = 3000  # of a larger memory, whole episodes are taken at even distances
_MOST_PROBLEMS = 40
_BITS_FOR_A_LITERAL = 0.7  # for each doubling of the observations
_STRICTNESS = (1.0, 2.5, 0.4)  # times that price; without problems to choose by, only the last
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

    def rules(self, budget: Budget | None = None) -> tuple[PolicyRule, ...]:
        """After an interruption, a second call gives the best that the first had reached."""
        if self._memory and not self._best:
            for rules in self._improving_policies(budget or Budget()):
                self._best = rules
        return tuple(
            replace(rule, name=f"{rule.action.predicate}-{n}") for n, rule in enumerate(self._best, 1)
        )

    def _improving_policies(self, budget: Budget) -> Iterator[Rules]:
        """Policies, each better than the last: by covering, then by local search from the best of those."""
        episodes = _sample(self._memory)
        examples = TeacherChoices(self._domain, episodes)
        problems = _spread(
            [solved for each in episodes if (solved := self._training_problem(each))], _MOST_PROBLEMS
        )

        covering = Covering(examples, causal_rules(self._domain, episodes), budget)
        price = _BITS_FOR_A_LITERAL * log2(examples.count + 1)
        strictness = _STRICTNESS if problems else _STRICTNESS[-1:]
        starts = list(dict.fromkeys(covering.policy(price * times) for times in strictness))
        yield starts[0]
        if not problems or budget.expired:
            return

        search, least = PolicySearch(examples, problems, budget), inf
        spares = list(dict.fromkeys(chain(covering.spares(), *starts)))
        for start in sorted(starts, key=search.cost)[:_CLIMBS]:
            cost, rules = search.improved(start, spares)
            if cost < least:
                least = cost
                yield rules

    def _training_problem(self, episode: Sequence[Observation]) -> tuple[Problem, int] | None:
        """The episode's problem and length, if actions are modelled and the teacher reached the goal."""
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
