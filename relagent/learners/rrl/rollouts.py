"""Examples for a P-tree from rollouts: which action in a state does best, if the guide goes on from there?

A Q-tree must tell all distances to the goal apart before it ranks actions rightly, and its errors become
the policy's. A rollout needs no such tree, and no model either: it plays the same task again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from relagent.agents.episodes import Episode
from relagent.agents.protocols import Decision, Percept
from relagent.learners.rrl.curriculum import MOST_RANDOM_STEPS, Curriculum, TrainingTask, state_of
from relagent.learners.rrl.perception import Perception
from relagent.learners.rrl.q_learning import p_labelled
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.tg import Grower, Labelled, LeafExample
from relagent.learners.rrl.trees import Tree
from relagent.logic.evaluator import Model
from relagent.pddl.model import Domain, Problem, Step

_STATES = 4  # of one episode
_ACTIONS = 8  # tried in one state
_HORIZON = 20  # the steps of a rollout, where the guide reached no goal to compare with


class _Visit(NamedTuple):
    state: Hashable
    offered: Sequence[Step]


@dataclass
class Rollouts:
    """The rollouts on one task. What they learn of its states is forgotten with it."""

    curriculum: Curriculum
    task: TrainingTask
    perception: Perception
    settings: RrlSettings
    random: Random
    guide: Tree
    q_tree: Tree
    p: Grower
    worth: dict[Hashable, float] = field(default_factory=dict)  # the best return seen from each state

    def run(self) -> tuple[Episode, list[Labelled]]:
        """The guide's own episode, and the examples from rollouts in a few of its states."""
        first = _RolloutAgent(self, random_steps=self.random.randint(0, MOST_RANDOM_STEPS))
        episode, _ = self._play(first, self.settings.max_steps)
        steps, examples = episode.steps, list[Labelled]()
        # From the goal backwards, so that a short cut found late helps the states before it.
        for at in sorted(self.random.sample(range(len(steps)), min(len(steps), _STATES)), reverse=True):
            others = [step for step in first.visits[at].offered if step != steps[at]]
            tried = [steps[at], *self.random.sample(others, min(len(others), _ACTIONS - 1))]
            if len(tried) > 1:
                examples += self._compare(steps[:at], tried, len(steps) if episode.solved else at + _HORIZON)
        return episode, examples

    def _compare(self, before: Sequence[Step], tried: Sequence[Step], max_steps: int) -> list[Labelled]:
        """A rollout of each action after the same steps. If none earns anything, the Q-tree decides."""
        examples: list[LeafExample] = []
        expected: list[float] = []

        def look(model: Model) -> None:
            if not examples:
                examples.extend(self.p.examples(model, tried))
                expected.extend(self.q_tree.values(model, tried))

        found = []
        for step in tried:
            _, returns = self._play(_RolloutAgent(self, (*before, step), look), max_steps)
            if len(returns) <= len(before):  # the world did not repeat itself
                return []
            found.append(returns[len(before)])
        values = found if any(found) else expected
        return p_labelled(examples, values, self.settings) if any(values) else []

    def _play(self, agent: _RolloutAgent, max_steps: int) -> tuple[Episode, list[float]]:
        """With the return of each step."""
        episode, rewards = self.curriculum.play(self.task, agent, max_steps)
        later, returns = agent.rest, []
        for at in reversed(range(len(rewards))):
            later = rewards[at] + self.settings.discount * later
            returns.append(later)
            # After a step that was not the guide's, a return says too little of what the state is worth.
            state, guided = agent.visits[at].state, at >= agent.unguided
            if self.task.world.deterministic and ((guided and later > 0) or state in self.worth):
                later = self.worth[state] = max(later, self.worth.get(state, later))
        return episode, returns[::-1]


class _RolloutAgent:
    """Takes the given steps, or random ones, and then follows the guide to a state whose worth is known.

    `look` is shown the state in which the last of the given steps is taken.
    """

    def __init__(
        self,
        rollouts: Rollouts,
        given: Sequence[Step] = (),
        look: Callable[[Model], None] = lambda model: None,
        random_steps: int = 0,
    ) -> None:
        self.visits: list[_Visit] = []
        self.rest = 0.0  # the worth of the state in which it stopped
        self.unguided = len(given) + random_steps
        self._rollouts, self._given, self._look = rollouts, given, look
        self._tried: Counter[tuple[Hashable, Step]] = Counter()

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._rollouts.perception.start(domain, problem)

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        rollouts, at = self._rollouts, len(self.visits)
        model, state = rollouts.perception.update(percept), state_of(percept)
        if at < len(self._given):
            if at == len(self._given) - 1:
                self._look(model)
            self.visits.append(_Visit(state, ()))
            return Decision(self._given[at])
        if state in rollouts.worth:
            self.rest = rollouts.worth[state]
            return None
        self.visits.append(_Visit(state, offered := actions()))
        if not offered:
            return None
        values = [0.0] * len(offered) if at < self.unguided else rollouts.guide.values(model, offered)
        ranks = [(self._tried[state, step], -value) for step, value in zip(offered, values, strict=True)]
        first = min(ranks)
        step = rollouts.random.choice(
            [step for step, rank in zip(offered, ranks, strict=True) if rank == first]
        )
        self._tried[state, step] += at >= self.unguided
        return Decision(step)

    def memory(self) -> Hashable:
        return len(self.visits)
