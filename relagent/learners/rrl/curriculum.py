"""The tasks to learn on, and playing one of them within the time limit."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from relagent.agents.episodes import Ending, Episode, run_episode
from relagent.agents.protocols import Agent, Environment, Percept, Transition
from relagent.budget import Budget, OutOfTimeError
from relagent.logic.formulas import Formula
from relagent.pddl.model import Problem

MOST_RANDOM_STEPS = 6  # random steps at the start of a task, which lead to states that none begins in
_SAMPLED_GOALS = 30
_SEEDS = 2**31


class TrainingTask(NamedTuple):
    """A problem of a world; or without one, the task that the world draws from the seed."""

    world: Environment
    seed: int
    problem: Problem | None


@dataclass
class Curriculum:
    """Problems of the first world, the smallest first; or without problems, the tasks of each world."""

    worlds: Sequence[Environment]
    problems: Sequence[Problem] = ()
    budget: Budget = field(default_factory=Budget)

    def draw(self, random: Random, among: int | None = None) -> TrainingTask:
        """A random task. If there are problems, it is one of the `among` smallest."""
        if self.problems:
            return TrainingTask(
                self.worlds[0], random.randrange(_SEEDS), random.choice(self.problems[:among])
            )
        return TrainingTask(random.choice(self.worlds), random.randrange(_SEEDS), None)

    def goals(self) -> list[Formula]:
        if self.problems:
            return [problem.goal for problem in self.problems]
        goals = []
        for world in self.worlds:
            for seed in range(_SAMPLED_GOALS):
                world.reset(seed)
                goals.append(world.problem.goal)
        return goals

    def play(self, task: TrainingTask, agent: Agent, max_steps: int) -> tuple[Episode, list[float]]:
        """The episode, with the reward of each step. Raises `OutOfTimeError` if the budget expires."""
        self.budget.spend()
        rewards: list[float] = []

        def note(_: object, transition: Transition) -> None:
            rewards.append(transition.reward)

        episode = run_episode(task.world, agent, task.seed, task.problem, max_steps, self.budget.left, note)
        if episode.ending is Ending.TIME_LIMIT:
            raise OutOfTimeError
        return episode, rewards[1:]  # the observer is also told of the start


def state_of(percept: Percept) -> Hashable:
    return frozenset(percept.facts), frozenset(percept.values.items())
