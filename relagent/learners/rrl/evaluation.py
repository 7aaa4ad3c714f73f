"""Policy evaluation: trees are compared by how they do on the same training tasks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from random import Random
from typing import NamedTuple

from relagent.agents.episodes import Episode
from relagent.agents.protocols import Agent, Decision, Percept
from relagent.learners.rrl.curriculum import MOST_RANDOM_STEPS, Curriculum, TrainingTask
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.trees import Tree
from relagent.pddl.model import Domain, Problem, Step

_TASKS = 200
_MOST_REPEATS = 2  # of one problem; ties fall differently each time
_MOST_STEPS = 10_000  # on tasks that are not solved; a tree that spends them has had its share


class Performance(NamedTuple):
    """An agent's totals over some tasks."""

    tasks: int = 0
    solved: int = 0
    reward: float = 0.0
    steps: int = 0  # on those solved

    def after(self, episode: Episode) -> Performance:
        steps = self.steps + episode.solved * len(episode.decisions)
        return Performance(self.tasks + 1, self.solved + episode.solved, self.reward + episode.reward, steps)

    @property
    def failed(self) -> int:
        return self.tasks - self.solved

    @property
    def score(self) -> tuple[int, float, int]:
        return self.solved, self.reward, -self.steps


class TreeEvaluation:
    """A fixed set of tasks. With `exploring_starts` there are more, and each begins with random steps."""

    def __init__(
        self,
        curriculum: Curriculum,
        reach: int,
        random: Random,
        settings: RrlSettings,
        agent: Callable[[Tree], Agent],
        exploring_starts: bool,
    ) -> None:
        self._curriculum, self._max_steps = curriculum, settings.max_steps
        self._agent = (lambda tree: _ExploringStart(agent(tree))) if exploring_starts else agent
        times = 3 if exploring_starts else 1
        self._tasks = [curriculum.draw(random) for _ in range(_TASKS * times)]
        if problems := list(curriculum.problems[:reach]):
            problems = random.sample(problems, len(problems)) * _MOST_REPEATS * times
            pairs = zip(self._tasks, problems, strict=False)
            self._tasks = [TrainingTask(world, seed, problem) for (world, seed, _), problem in pairs]
        self._results: dict[Tree, Performance] = {}

    def of(self, tree: Tree) -> Performance:
        """A tree is dropped once it has failed more tasks than an earlier one, and fails all the rest."""
        if tree not in self._results:
            fewest = min((result.failed for result in self._results.values()), default=len(self._tasks))
            agent, result, wasted = self._agent(tree), Performance(), 0
            for task in self._tasks:
                episode, _ = self._curriculum.play(task, agent, self._max_steps)
                result = result.after(episode)
                wasted += 0 if episode.solved else len(episode.decisions)
                if wasted >= _MOST_STEPS or result.failed > fewest:
                    break
            self._results[tree] = result._replace(tasks=len(self._tasks))
        return self._results[tree]


class _ExploringStart:
    """Takes a few random steps first. Its agent is asked all the same, as it must see every percept."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._agent.start(domain, problem, seed)
        self._random = Random(seed)
        self._left = self._random.randint(0, MOST_RANDOM_STEPS)

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        decision = self._agent.decide(percept, actions)
        if not (decision and self._left):
            return decision
        self._left -= 1
        return Decision(self._random.choice(actions()))

    def memory(self) -> Hashable:
        return self._left, self._agent.memory()
