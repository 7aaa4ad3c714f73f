"""Past the paper: rounds in which both trees are grown again, so that no early split is there for good.

A round grows a Q-tree, then a P-tree from rollouts, and tests both against the best tree so far. Each is a TG
tree that splits only at the end of a level: a common leaf then chooses its test from many examples, and a
rare one still gets its turn.
"""

from __future__ import annotations

from random import Random

from relagent.agents.episodes import Episode
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.curriculum import TrainingTask
from relagent.learners.rrl.evaluation import TreeEvaluation
from relagent.learners.rrl.learner import Learner
from relagent.learners.rrl.q_learning import Explorer
from relagent.learners.rrl.rollouts import Rollouts
from relagent.learners.rrl.trees import Tree

_LEVELS = 12
_LEVEL_EPISODES = (3, 6, 12, 24, 48, 72, 96, 144, 192)  # by round; the last goes for all later ones
_FIRST_REACH = 8
_WELL_SOLVED = 0.7  # the share of its problems that the agent must solve before it gets larger ones
_LEAST_ROUNDS = 6
_LOW_IMPURITY = 0.01
_SURE, _PRICE_OF_A_TEST = 0.99, 0.0002  # no path is long enough to take a sure leaf below the first
_PATIENCE = 3  # rounds without gain
_MOST_FRUITLESS = 500  # episodes without any reward
_WINDOWS = {"q": 100, "p": 100_000}  # a Q-tree's values rest on its own earlier ones, a P-tree's do not

_BEST, _LAST_Q = "best", "last-q"


class Regrower(Learner):
    def _learn(self, random: Random) -> Episode:
        progress = self.progress
        if progress.p_episodes >= self._phase:
            self._end_round()
        task = self.curriculum.draw(random, self._reach)
        if not progress.has_signal:  # the first tree would be grown on nothing
            progress.q_episodes = 0
        if progress.q_episodes < self._phase:
            episode = self._q_episode(task, random)
            progress.q_episodes += 1
            self._grow_if_due("q", progress.q_episodes)
        else:
            episode = self._p_episode(task, random)
            progress.p_episodes += 1
            self._grow_if_due("p", progress.p_episodes)
        return episode

    @property
    def _level(self) -> int:
        """The episodes between one chance to split and the next."""
        return _LEVEL_EPISODES[min(self.progress.round, len(_LEVEL_EPISODES) - 1)]

    @property
    def _phase(self) -> int:
        """The episodes that each tree gets in this round."""
        return self._level * _LEVELS

    def _q_episode(self, task: TrainingTask, random: Random) -> Episode:
        q = self.grower("q")
        # The last tree guides until the new one has some shape.
        early = self.progress.q_episodes < self._phase // 2
        guide = self.trees.get(_LAST_Q, q.tree) if early else q.tree
        explorer = Explorer(
            self.perception, self.settings, random, guide, q, thorough=task.world.deterministic
        )
        episode, rewards = self.curriculum.play(task, explorer, self.settings.max_steps)
        q.insert_all(explorer.q_examples(episode, rewards))
        return episode

    def _p_episode(self, task: TrainingTask, random: Random) -> Episode:
        p, q_tree = self.grower("p"), self._q_tree()
        guide = self.trees.get(_BEST, q_tree)
        rollouts = Rollouts(self.curriculum, task, self.perception, self.settings, random, guide, q_tree, p)
        episode, examples = rollouts.run()
        p.insert_all(examples)
        return episode

    def _grow_if_due(self, name: str, episodes: int) -> None:
        """The last level only settles the values of the leaves."""
        if episodes % self._level == 0 and episodes < self._phase:
            self.growers[name].grow()

    def _end_round(self) -> None:
        progress, problems, reach = self.progress, len(self.curriculum.problems), self._reach
        best, better = self._winner()
        result = self._evaluation(reach).of(best)
        while reach < problems and result.solved >= _WELL_SOLVED * result.tasks:
            reach = min(2 * reach, problems)
            result = self._evaluation(reach).of(best)
        stale = 0 if better or reach > self._reach else progress.stale + 1
        if stale == _PATIENCE // 2 and result.solved:  # larger problems may teach what is amiss
            reach = min(2 * reach, problems)
        self.trees = {_LAST_Q: self._q_tree().finished(), _BEST: best}
        self.growers = {}
        progress.round, progress.reach, progress.stale = progress.round + 1, reach, stale
        progress.tested, progress.solved = result.tasks, result.solved
        # An agent that always reaches the goal gives rollouts that need no Q-tree to fall back on.
        progress.q_episodes = _LEVEL_EPISODES[-1] * _LEVELS if result.solved == result.tasks else 0
        progress.p_episodes = 0

    def _winner(self) -> tuple[Tree, bool]:
        """The best tree, and whether it does better than the best before.

        Of those that do as well on small problems, the surest is the likeliest to do so on large ones.
        """
        earlier, evaluation = self.trees.get(_BEST), self._evaluation(self._reach, exploring_starts=True)
        trees = [earlier] if earlier else []
        trees += [grower.tree.finished() for grower in self.growers.values()]
        # The new P-tree is the likeliest to win, and testing it first cuts the others' tests short.
        scores = {tree: evaluation.of(tree).score for tree in reversed(trees)}
        best = max(trees, key=lambda tree: (scores[tree], -_impurity(tree), -len(tree.leaves())))
        return best, earlier is None or scores[best] > scores[earlier]

    def _evaluation(self, reach: int, exploring_starts: bool = False) -> TreeEvaluation:
        random = Random(f"{self.seed} round {self.progress.round}")
        return TreeEvaluation(
            self.curriculum,
            reach,
            random,
            self.settings,
            lambda tree: self._agent(tree, None),
            exploring_starts,
        )

    @property
    def _reach(self) -> int:
        return min(self.progress.reach or _FIRST_REACH, len(self.curriculum.problems))

    def _q_tree(self) -> Tree:
        """This round's, or the last one if this round grows none."""
        if "q" not in self.growers and _LAST_Q in self.trees:
            return self.trees[_LAST_Q]
        return self.grower("q").tree

    def _window(self, name: str) -> int:
        return _WINDOWS[name]

    @property
    def settled(self) -> bool:
        progress = self.progress
        if not progress.has_signal:
            return progress.episodes >= _MOST_FRUITLESS
        if progress.stale < _PATIENCE or progress.round < _LEAST_ROUNDS or _BEST not in self.trees:
            return False
        # A little impurity is a rare case that a further round may settle. Much is the language's limit.
        impurity = _impurity(self.trees[_BEST])
        last_round = len(_LEVEL_EPISODES) + (_PATIENCE if impurity < _LOW_IMPURITY else 0)
        return not impurity or progress.round >= last_round

    def agent(self, tested: bool = False) -> TreeAgent:
        best = self.trees.get(_BEST)
        if tested and self.growers and self.progress.has_signal:
            best, _ = self._winner()
        agent = self._agent(
            self.trees.get(_LAST_Q) or self._q_tree(), _plainest_first(best) if best else None
        )
        agent.varies = self.curriculum.worlds[0].deterministic  # elsewhere, to come back is no sign of a loop
        return agent

    def adopt(self, agent: TreeAgent) -> None:
        self.trees = {_LAST_Q: agent.q_tree, _BEST: agent.p_tree or agent.q_tree}


def _impurity(tree: Tree) -> float:
    """The variance that is left in the leaves of a P-tree, whose examples are all 0 or 1."""
    leaves = tree.leaves()
    variance = sum(leaf.weight * abs(leaf.value * (1 - leaf.value)) for leaf in leaves)
    return round(variance / (sum(leaf.weight for leaf in leaves) or 1), 4)


def _plainest_first(tree: Tree) -> Tree:
    """Of the leaves that were nearly always right, those behind fewer tests are valued a little more.

    A long path may single out the right actions only because small problems have no room for a wrong one.
    """
    copy = tree.finished()
    for leaf, path in copy.paths():
        if _SURE <= leaf.value <= 1:
            leaf.value = 1 - _PRICE_OF_A_TEST * path.length
    return copy
