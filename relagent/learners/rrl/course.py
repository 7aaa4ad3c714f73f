"""The tasks to learn on, and playing one of them before a deadline."""

from __future__ import annotations

import time
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from math import inf
from random import Random
from typing import NamedTuple

from relagent.agents.episodes import Ending, Episode, run_episode
from relagent.agents.protocols import Agent, Environment, Percept
from relagent.logic.formulas import Formula
from relagent.pddl.model import Problem

MOST_WANDERING = 6  # random steps at the start of a task, which lead to states that none begins in
_SAMPLED_GOALS = 30
_SEEDS = 2**31


class OutOfTimeError(Exception):
    """The deadline passed during an episode."""


class Lesson(NamedTuple):
    """One task. A simulator draws it from the seed."""

    world: Environment
    seed: int
    problem: Problem | None


@dataclass
class Course:
    """Problems of the first world, the smallest first; or without problems, the tasks of each world."""

    worlds: Sequence[Environment]
    problems: Sequence[Problem] = ()
    deadline: float = inf

    def draw(self, random: Random, among: int | None = None) -> Lesson:
        """One of the `among` smallest problems."""
        if self.problems:
            return Lesson(self.worlds[0], random.randrange(_SEEDS), random.choice(self.problems[:among]))
        return Lesson(random.choice(self.worlds), random.randrange(_SEEDS), None)

    def goals(self) -> list[Formula]:
        if self.problems:
            return [problem.goal for problem in self.problems]
        goals = []
        for world in self.worlds:
            for seed in range(_SAMPLED_GOALS):
                world.reset(seed)
                goals.append(world.problem.goal)
        return goals

    def play(self, lesson: Lesson, agent: Agent, max_steps: int) -> tuple[Episode, list[float]]:
        """The episode, with the reward of each step."""
        if (left := self.deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        rewards: list[float] = []
        episode = run_episode(
            lesson.world,
            agent,
            lesson.seed,
            lesson.problem,
            max_steps,
            left,
            lambda _, transition: rewards.append(transition.reward),
        )
        if episode.ending is Ending.TIME_LIMIT:
            raise OutOfTimeError
        return episode, rewards[1:]  # the observer is also told of the start


def state_of(percept: Percept) -> Hashable:
    return frozenset(percept.facts), frozenset(percept.values.items())
