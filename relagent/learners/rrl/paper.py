"""RRL-TG as in the paper: one Q-tree, later one P-tree, and no split is ever undone."""

from __future__ import annotations

from random import Random

from relagent.agents.episodes import Episode
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.learner import Learner
from relagent.learners.rrl.q_learning import Explorer

_LEAST_MEMORY = 200


class PaperLearner(Learner):
    def _learn(self, random: Random) -> Episode:
        q = self.grower("q")
        p = self.grower("p") if self.progress.episodes >= self.settings.p_learning else self.growers.get("p")
        explorer = Explorer(self.senses, self.settings, random, q.tree, q, p)
        episode = explorer.learn(self.course, self.course.draw(random))
        for grower in self.growers.values():
            grower.grow()
        return episode

    def _memory(self, name: str) -> int:
        return max(self.settings.least_sample, _LEAST_MEMORY)

    def agent(self, tested: bool = False) -> TreeAgent:
        return self._agent(self.grower("q").tree, self.growers["p"].tree if "p" in self.growers else None)

    def adopt(self, agent: TreeAgent) -> None:
        self.grower("q", agent.q_tree)
        if agent.p_tree:
            self.grower("p", agent.p_tree)
