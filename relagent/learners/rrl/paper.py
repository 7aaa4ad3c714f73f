"""RRL-TG as in Driessens, Ramon and Blockeel (2001): one Q-tree, later one P-tree, and no split is undone.

`_learn` is the body of the loop of their figure 1, with TG as the tree learner. Departures:

- The P-tree's examples are judged by the Q-tree that the episode acted on, not by the one after its update.
- An action within half a step's discount of the best counts as a best one.
- A leaf's value is a mean over about its last minimal sample, as its older examples rest on worse values.
- Leaves split after an episode, not after each example.
"""

from __future__ import annotations

from random import Random

from relagent.agents.episodes import Episode
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.learner import Learner
from relagent.learners.rrl.q_learning import Explorer

_LEAST_WINDOW = 200


class PaperLearner(Learner):
    def _learn(self, random: Random) -> Episode:
        q = self.grower("q")
        p = self.grower("p") if self.progress.episodes >= self.settings.p_learning else self.growers.get("p")
        explorer = Explorer(self.perception, self.settings, random, q.tree, q, p)
        episode, rewards = self.curriculum.play(
            self.curriculum.draw(random), explorer, self.settings.max_steps
        )
        q.insert_all(explorer.q_examples(episode, rewards))
        if p:
            p.insert_all(explorer.p_examples)
        for grower in self.growers.values():
            grower.grow()
        return episode

    def _window(self, name: str) -> int:
        return max(self.settings.effective_min_sample, _LEAST_WINDOW)

    def agent(self, tested: bool = False) -> TreeAgent:
        return self._agent(self.grower("q").tree, self.growers["p"].tree if "p" in self.growers else None)

    def adopt(self, agent: TreeAgent) -> None:
        self.grower("q", agent.q_tree)
        if agent.p_tree:
            self.grower("p", agent.p_tree)
