"""The base class of the two algorithms: their trees, their counters, and the loop over episodes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from random import Random

from relagent.agents.episodes import Episode
from relagent.learners.rrl.agent import TreeAgent
from relagent.learners.rrl.curriculum import Curriculum
from relagent.learners.rrl.keeping import Keeper
from relagent.learners.rrl.language import SplitLanguage
from relagent.learners.rrl.perception import Perception
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.tg import Grower
from relagent.learners.rrl.trees import Tree

_RECENT = 50  # episodes that the running reward is about


@dataclass
class Progress:
    episodes: int = 0
    goals: int = 0  # the episodes that reached one
    rewarded: int = 0
    reward: float = 0.0  # a running mean
    # The rest is for `regrow`.
    round: int = 0
    q_episodes: int = 0  # of this round
    p_episodes: int = 0
    reach: int = 0  # how many of the smallest problems are in use
    stale: int = 0  # rounds since the agent last got better
    tested: int = 0  # the tasks of its last test
    solved: int = 0

    @property
    def has_signal(self) -> bool:
        return bool(self.goals or self.rewarded)


class Learner(ABC):
    """A reinforcement learner between two episodes, as `rrl_learner` makes it.

    Its whole state is `progress`, the `growers` and the `trees` that are finished, each by name.
    """

    def __init__(
        self, curriculum: Curriculum, language: SplitLanguage, settings: RrlSettings, seed: int = 0
    ) -> None:
        self.curriculum, self.language, self.settings, self.seed = curriculum, language, settings, seed
        self.progress = Progress()
        self.growers: dict[str, Grower] = {}
        self.trees: dict[str, Tree] = {}
        self.keeper: Keeper | None = None
        self.renew_perception()

    def keep(self, agent: TreeAgent) -> None:
        """From now on, `safe_agent` is never worse than this one."""
        self.keeper = Keeper(agent, self.curriculum, self.settings.max_steps)

    def safe_agent(self, seconds: float) -> TreeAgent:
        """For a checkpoint: the latest agent if a test this long shows it to be no worse, else the last."""
        return self.keeper.best(self.agent(), seconds) if self.keeper else self.agent()

    def renew_perception(self) -> None:
        """To be called when trees come from elsewhere, as they may compare numbers in ways of their own."""
        trees = [*self.trees.values(), *(grower.tree for grower in self.growers.values())]
        conditions = [pattern.body for pattern in self.language.patterns]
        conditions += [condition for tree in trees for condition in tree.conditions()]
        self.perception = Perception(self.language.declarations, conditions)

    def episode(self) -> None:
        """Chance depends on the seed and the episode's number alone, so a run can be cut and continued."""
        progress = self.progress
        episode = self._learn(Random(f"{self.seed} {progress.episodes}"))
        progress.episodes += 1
        progress.goals += episode.solved and bool(episode.steps)
        progress.rewarded += episode.reward != 0
        progress.reward += (episode.reward - progress.reward) / min(progress.episodes, _RECENT)

    def grower(self, name: str, tree: Tree | None = None) -> Grower:
        """The one called `q` or `p`, which is made if there is none."""
        if name not in self.growers:
            tree = tree or self.language.initial_tree()
            self.growers[name] = Grower(tree, self.language, self.settings, self._window(name))
        return self.growers[name]

    @property
    def settled(self) -> bool:
        """Whether more episodes are unlikely to help."""
        return False

    @abstractmethod
    def agent(self, tested: bool = False) -> TreeAgent:
        """The best so far. If `tested`, episodes may be spent to find out which that is."""

    @abstractmethod
    def adopt(self, agent: TreeAgent) -> None:
        """Go on from an agent's trees alone."""

    @abstractmethod
    def _learn(self, random: Random) -> Episode:
        """Play one task. Its examples are inserted only at its end, so that it may be cut short."""

    @abstractmethod
    def _window(self, name: str) -> int:
        """About how many of its last examples a leaf of that grower takes the mean of."""

    def _agent(self, q_tree: Tree, p_tree: Tree | None) -> TreeAgent:
        domain = self.language.domain
        return TreeAgent(domain.name, domain, q_tree, p_tree, self.language.declarations)
