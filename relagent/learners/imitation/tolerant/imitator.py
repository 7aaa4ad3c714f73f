"""The default imitator, for teachers who choose freely among equally good actions.

The paper takes every action that the teacher passes over as a negative example. Many of those are false for
a planner's plans, and a theory consistent with them is a list of accidents. Here the policy is a short
account of the teacher's choices. It depends on the memory alone, so it is worked out only when asked for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from math import inf, log2
from typing import TypeVar

from relagent.agents.episodes import run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.policy import Policy, PolicyRule
from relagent.budget import Budget, OutOfTimeError
from relagent.errors import LimitError
from relagent.learners.imitation.observations import Observation, episodes_of
from relagent.learners.imitation.regression.learner import Demonstration, RegressionLearner
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.regression.subplans import PlanCutter
from relagent.learners.imitation.teachers import along
from relagent.learners.imitation.tolerant.causal_links import causal_rules
from relagent.learners.imitation.tolerant.covering import Covering
from relagent.learners.imitation.tolerant.examples import TeacherChoices
from relagent.learners.imitation.tolerant.policy_search import PolicySearch, Rules
from relagent.learners.imitation.way_on import way_on
from relagent.pddl.model import Domain, Plan, Problem
from relagent.planning.outside_planner import OutsidePlanner
from relagent.planning.replay import replay
from relagent.planning.task import Task, World

_MOST_OBSERVATIONS = 3000  # of a larger memory, whole episodes are taken at even distances
_MOST_PROBLEMS = 40
_BITS_FOR_A_LITERAL = 0.7  # for each doubling of the observations
_STRICTNESS = (1.0, 2.5, 0.4)  # times that price; without problems to choose by, only the last
_CLIMBS = 2
_LONGEST_CLEANED = 500  # steps; cleaning takes quadratic time
# Without routes, covering wins unless it solves this share fewer: its rules also fit chains of any length.
_BENEFIT_OF_DOUBT = 0.15
# Times the teacher's steps. Covering's rules may wander, which gets there on a small map only.
_FAIR_RATIO, _PATIENCE = 2, 6
_SPARE_STEPS, _COMPARING_SECONDS = 6, 0.5

Item = TypeVar("Item")


class TolerantImitator:
    def __init__(self, domain: Domain, planner: OutsidePlanner | None = None) -> None:
        self._domain, self._planner, self._operators = domain, planner, Operators(domain)
        self._memory: list[Observation] = []
        self._best = self._plain(())

    def observe(self, observation: Observation) -> None:
        self._memory.append(observation)
        self._best = self._plain(())

    def rules(self, budget: Budget | None = None) -> tuple[PolicyRule, ...]:
        """After an interruption, a second call gives the best that the first had reached."""
        if self._memory and not self._best.rules:
            for policy in self._improving_policies(budget or Budget()):
                self._best = policy
        numbered = enumerate(self._best.rules, 1)
        return tuple(replace(rule, name=f"{rule.action.predicate}-{n}") for n, rule in numbered)

    def policy(self, rules: Rules) -> Policy:
        """The rules that it gave last, with the concepts that they use."""
        return replace(self._best, rules=rules)

    def _plain(self, rules: Rules) -> Policy:
        return Policy(self._domain.name, self._domain, rules, varies=True)

    def _improving_policies(self, budget: Budget) -> Iterator[Policy]:
        """Regression is quick and follows routes. Covering is tried where that is needless or not enough."""
        episodes, plans = self._cleaned(_sample(self._memory), budget)
        examples = TeacherChoices(self._domain, episodes)
        learner = RegressionLearner(
            self._operators, partial(way_on, self._domain, self._planner, budget), budget
        )
        regressed, mark = None, 0.0
        with suppress(OutOfTimeError, LimitError):
            for regressed in learner.policies([p for p in plans if p.is_valid], examples.model.database):
                yield regressed
        if regressed:
            mark = self._solved(
                regressed, plans, budget, _PATIENCE if learner.follows_routes else _FAIR_RATIO
            )
            if not learner.follows_routes:
                mark *= 1 - _BENEFIT_OF_DOUBT
            elif mark == len(plans):
                return
            if budget.expired:
                return
        for rules in self._covering_policies(examples, episodes, plans, budget):
            if not regressed or self._solved(self._plain(rules), plans, budget) > mark:
                yield self._plain(rules)

    def _covering_policies(
        self,
        examples: TeacherChoices,
        episodes: Sequence[Sequence[Observation]],
        plans: Sequence[Demonstration],
        budget: Budget,
    ) -> Iterator[Rules]:
        """Policies, each better than the last: by covering, then by local search from the best of those."""
        covering = Covering(examples, causal_rules(self._domain, episodes), budget)
        price = _BITS_FOR_A_LITERAL * log2(examples.count + 1)
        strictness = _STRICTNESS if plans else _STRICTNESS[-1:]
        starts = list(dict.fromkeys(covering.policy(price * times) for times in strictness))
        yield starts[0]
        if not plans or budget.expired:
            return

        search, least = PolicySearch(examples, [(p.problem, len(p.steps)) for p in plans], budget), inf
        spares = list(dict.fromkeys(chain(covering.spares(), *starts)))
        narrower = cache(covering.narrower)  # most rules stay from one move to the next
        for start in sorted(starts, key=search.cost)[:_CLIMBS]:
            cost, rules = search.improved(start, spares, narrower)
            if cost < least:
                least = cost
                yield rules

    def _solved(
        self, policy: Policy, plans: Sequence[Demonstration], budget: Budget, ratio: int = _FAIR_RATIO
    ) -> int:
        """It may overrun the time limit a little."""
        world, budget = PddlEnvironment(self._domain), Budget(budget.left + _COMPARING_SECONDS)
        limits = ((plan.problem, ratio * len(plan.steps) + _SPARE_STEPS) for plan in plans)
        return sum(run_episode(world, policy, 0, task, steps, budget.left).solved for task, steps in limits)

    def _cleaned(
        self, episodes: Sequence[list[Observation]], budget: Budget
    ) -> tuple[list[list[Observation]], list[Demonstration]]:
        """The episodes without their redundant steps, and some of those that reached a goal as plans."""
        cleaned, plans = list(episodes), []
        solved = [(at, start) for at, each in enumerate(episodes) if (start := self._training_problem(each))]
        for at, start in _spread(solved, _MOST_PROBLEMS):
            task, steps = Task(self._domain, start), [each.action for each in episodes[at]]
            is_valid = replay(task, Plan(tuple(steps))).valid
            if is_valid and len(steps) <= _LONGEST_CLEANED and not budget.expired:
                fewer = PlanCutter(self._operators, task, Budget()).without_redundant_steps(steps)
                if 0 < len(fewer) < len(steps) and replay(task, Plan(tuple(fewer))).valid:
                    cleaned[at], steps = list(along(task, fewer)), fewer
            plans.append(Demonstration(start, steps, is_valid))
        return cleaned, plans

    def _training_problem(self, episode: Sequence[Observation]) -> Problem | None:
        """The episode's problem, if actions are modelled and the teacher reached the goal."""
        problem, last = episode[0].problem, episode[-1]
        if not self._domain.models_actions:
            return None
        task = Task(self._domain, replace(problem, init=tuple(sorted(last.facts))))
        if (world := World(task)).model.holds(problem.goal):
            return None
        world.apply(last.action)
        start = replace(problem, init=tuple(sorted(episode[0].facts)))
        return start if world.model.holds(problem.goal) else None


def _sample(memory: Sequence[Observation]) -> list[list[Observation]]:
    """Episodes with about as many observations as are allowed."""
    episodes = episodes_of(memory)
    most = max(1, len(episodes) * _MOST_OBSERVATIONS // len(memory))
    return [episode[:_MOST_OBSERVATIONS] for episode in _spread(episodes, most)]


def _spread(items: Sequence[Item], most: int) -> list[Item]:
    return list(items) if len(items) <= most else [items[n * len(items) // most] for n in range(most)]
