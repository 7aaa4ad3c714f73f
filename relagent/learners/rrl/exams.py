"""Marking trees by how they do on the same training tasks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from random import Random
from typing import NamedTuple

from relagent.agents.protocols import Agent, Decision, Percept
from relagent.learners.rrl.course import MOST_WANDERING, Course, Lesson
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.trees import Tree
from relagent.pddl.model import Domain, Problem, Step

_TASKS = 200
_MOST_REPEATS = 2  # of one problem; ties fall differently each time
_MOST_STEPS = 10_000  # on tasks that are not solved; a tree that spends them has had its share


class Mark(NamedTuple):
    tasks: int
    solved: int
    reward: float
    steps: int  # on those solved

    @property
    def score(self) -> tuple[int, float, int]:
        return self.solved, self.reward, -self.steps


class Exam:
    """With `wandering` it has more tasks, and each begins with a few random steps."""

    def __init__(
        self,
        course: Course,
        reach: int,
        random: Random,
        settings: RrlSettings,
        agent: Callable[[Tree], Agent],
        wandering: bool,
    ) -> None:
        self._course, self._max_steps = course, settings.max_steps
        self._agent = (lambda tree: _Wanderer(agent(tree))) if wandering else agent
        times = 3 if wandering else 1
        self._lessons = [course.draw(random) for _ in range(_TASKS * times)]
        if problems := list(course.problems[:reach]):
            problems = random.sample(problems, len(problems)) * _MOST_REPEATS * times
            pairs = zip(self._lessons, problems, strict=False)
            self._lessons = [Lesson(world, seed, problem) for (world, seed, _), problem in pairs]
        self._marks: dict[Tree, Mark] = {}

    def mark(self, tree: Tree) -> Mark:
        if tree not in self._marks:
            agent, solved, reward, steps, wasted = self._agent(tree), 0, 0.0, 0, 0
            for lesson in self._lessons:
                if wasted >= _MOST_STEPS:
                    break
                episode, _ = self._course.play(lesson, agent, self._max_steps)
                reward += episode.reward
                if episode.solved:
                    solved, steps = solved + 1, steps + len(episode.steps)
                else:
                    wasted += len(episode.steps)
            self._marks[tree] = Mark(len(self._lessons), solved, reward, steps)
        return self._marks[tree]


class _Wanderer:
    """Takes a few random steps first. Its agent is asked all the same, as it must see every percept."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._agent.start(domain, problem, seed)
        self._random = Random(seed)
        self._left = self._random.randint(0, MOST_WANDERING)

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        decision = self._agent.decide(percept, actions)
        if not (decision and self._left):
            return decision
        self._left -= 1
        return Decision(self._random.choice(actions()))

    def memory(self) -> Hashable:
        return self._left, self._agent.memory()
