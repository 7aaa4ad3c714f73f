"""Past the paper: rounds in which both trees are grown again, so that no early split is there for good.

A round grows a Q-tree, then a P-tree from trials, and tests both against the best tree so far. Each is a TG
tree that splits only at the end of a level: a common leaf then chooses its test from many examples, and a
rare one still gets its turn.
"""

from __future__ import annotations

from random import Random

from relagent.agents.episodes import Episode
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.exams import Exam
from relagent.learners.rrl.learner import Learner
from relagent.learners.rrl.q_learning import Explorer
from relagent.learners.rrl.trees import Tree
from relagent.learners.rrl.trials import Trials

_LEVELS = 12
_LEVEL_EPISODES = (3, 6, 12, 24, 48, 72, 96, 144, 192)  # by round; the last goes for all later ones
_FIRST_REACH = 8
_WELL_SOLVED = 0.7  # the share of its problems that the agent must solve before it gets larger ones
_LEAST_ROUNDS = 6
_LITTLE_DOUBT = 0.01
_SURE, _PRICE_OF_A_TEST = 0.99, 0.0002  # no path is long enough to take a sure leaf below the first
_PATIENCE = 3  # rounds without gain
_MOST_FRUITLESS = 500  # episodes without any reward
_MEMORY = {"q": 100, "p": 100_000}  # a Q-tree's values rest on its own earlier ones, a P-tree's do not

_BEST, _Q = "best", "last-q"


class Regrower(Learner):
    def _learn(self, random: Random) -> Episode:
        progress = self.progress
        level = _LEVEL_EPISODES[min(progress.round, len(_LEVEL_EPISODES) - 1)]
        if progress.p_episodes >= level * _LEVELS:
            self._end_round()
            return self._learn(random)
        lesson = self.course.draw(random, self._reach)
        if not progress.has_signal:  # the first tree would be grown on nothing
            progress.q_episodes = 0
        if progress.q_episodes < level * _LEVELS:
            pupil = self.grower("q")
            # The last tree guides until the new one has some shape.
            early = progress.q_episodes < level * _LEVELS // 2
            guide = self.trees.get(_Q, pupil.tree) if early else pupil.tree
            explorer = Explorer(self.senses, self.settings, random, guide, pupil, thorough=True)
            episode = explorer.learn(self.course, lesson)
            progress.q_episodes = done = progress.q_episodes + 1
        else:
            pupil, q_tree = self.grower("p"), self._q_tree()
            trials = Trials(self.senses, self.settings, random, self.trees.get(_BEST, q_tree), q_tree, pupil)
            episode = trials.learn(self.course, lesson)
            progress.p_episodes = done = progress.p_episodes + 1
        if done % level == 0 and done < level * _LEVELS:
            pupil.grow()
        return episode

    def _end_round(self) -> None:
        progress, problems, reach = self.progress, len(self.course.problems), self._reach
        best, better = self._winner()
        mark = self._exam(reach).mark(best)
        while reach < problems and mark.solved >= _WELL_SOLVED * mark.tasks:
            reach = min(2 * reach, problems)
            mark = self._exam(reach).mark(best)
        stale = 0 if better or reach > self._reach else progress.stale + 1
        if (
            stale == _PATIENCE // 2 and reach < problems and mark.solved
        ):  # larger ones may teach what is amiss
            reach = min(2 * reach, problems)
        self.trees = {_Q: self._q_tree().finished(), _BEST: best}
        self.growers = {}
        progress.round, progress.reach, progress.stale = progress.round + 1, reach, stale
        progress.tested, progress.solved = mark.tasks, mark.solved
        # An agent that always reaches the goal gives trials that need no Q-tree to fall back on.
        progress.q_episodes = _LEVEL_EPISODES[-1] * _LEVELS if mark.solved == mark.tasks else 0
        progress.p_episodes = 0

    def _winner(self) -> tuple[Tree, bool]:
        """The best tree, and whether it does better than the best before.

        Of those that do as well on small problems, the surest is the likeliest to do so on large ones.
        """
        earlier, exam = self.trees.get(_BEST), self._exam(self._reach, wandering=True)
        trees = [earlier] if earlier else []
        trees += [grower.tree.finished() for grower in self.growers.values()]
        best = max(trees, key=lambda tree: (exam.mark(tree).score, -_doubt(tree), -len(tree.leaves())))
        return best, earlier is None or exam.mark(best).score > exam.mark(earlier).score

    def _exam(self, reach: int, wandering: bool = False) -> Exam:
        random = Random(f"{self.seed} round {self.progress.round}")
        return Exam(
            self.course, reach, random, self.settings, lambda tree: self._agent(tree, None), wandering
        )

    @property
    def _reach(self) -> int:
        return min(self.progress.reach or _FIRST_REACH, len(self.course.problems))

    def _q_tree(self) -> Tree:
        return self.growers["q"].tree if "q" in self.growers else self.trees.get(_Q) or self.grower("q").tree

    def _memory(self, name: str) -> int:
        return _MEMORY[name]

    @property
    def settled(self) -> bool:
        progress = self.progress
        if not progress.has_signal:
            return progress.episodes >= _MOST_FRUITLESS
        if progress.stale < _PATIENCE or progress.round < _LEAST_ROUNDS or _BEST not in self.trees:
            return False
        # A little doubt is a rare case that a further round may settle. Much is the language's limit.
        doubt = _doubt(self.trees[_BEST])
        return not doubt or progress.round >= len(_LEVEL_EPISODES) + _PATIENCE * (doubt < _LITTLE_DOUBT)

    def agent(self, tested: bool = False) -> TreeAgent:
        best = self.trees.get(_BEST)
        if tested and self.growers and self.progress.has_signal:
            best, _ = self._winner()
        agent = self._agent(self.trees.get(_Q) or self._q_tree(), _plainest_first(best) if best else None)
        agent.varies = self.course.worlds[0].deterministic  # elsewhere, to come back is no sign of a loop
        return agent

    def adopt(self, agent: TreeAgent) -> None:
        self.trees = {_Q: agent.q_tree, _BEST: agent.p_tree or agent.q_tree}


def _doubt(tree: Tree) -> float:
    """The variance that is left in the leaves of a P-tree, whose examples are all 0 or 1."""
    leaves = tree.leaves()
    variance = sum(leaf.weight * abs(leaf.value * (1 - leaf.value)) for leaf in leaves)
    return round(variance / (sum(leaf.weight for leaf in leaves) or 1), 4)


def _plainest_first(tree: Tree) -> Tree:
    """Of the leaves that were nearly always right, those behind fewer tests are valued a little more.

    A long path may single out the right actions only because small problems have no room for a wrong one.
    """
    copy = tree.finished()
    pending = [(root, 0) for root in copy.roots.values()]
    while pending:
        node, depth = pending.pop()
        if node.split:
            pending += [(node.split.yes, depth + 1), (node.split.no, depth + 1)]
        elif _SURE <= node.value <= 1:
            node.value = 1 - _PRICE_OF_A_TEST * depth
    return copy
