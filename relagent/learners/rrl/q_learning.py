"""One episode of Q-learning, as in the paper's figure 1, and the examples that it gives each tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from math import exp
from random import Random

from relagent.agents.episodes import Ending, Episode
from relagent.agents.protocols import Decision, Percept
from relagent.learners.rrl.curriculum import state_of
from relagent.learners.rrl.perception import Perception
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.tg import Grower, Labelled, LeafExample
from relagent.learners.rrl.trees import Tree
from relagent.pddl.model import Domain, Problem, Step


@dataclass
class Explorer:
    """An agent for one episode. It acts on the `guide`'s values, and gathers examples for `q` and `p`.

    The guide may be the tree of `q`. If `thorough`, which needs a deterministic world, it repeats no action
    in a state before it has tried the others, and it values an action at least at what followed it.
    """

    perception: Perception
    settings: RrlSettings
    random: Random
    guide: Tree
    q: Grower
    p: Grower | None = None
    thorough: bool = False
    p_examples: list[Labelled] = field(default_factory=list)  # each action of each state: is it a best one?
    _taken: list[LeafExample] = field(default_factory=list)
    _state_values: list[float] = field(default_factory=list)
    _tried: Counter[tuple[Hashable, Step]] = field(default_factory=Counter)

    def q_examples(self, episode: Episode, rewards: Sequence[float]) -> Iterator[Labelled]:
        """From the last step to the first: its reward, plus the discounted value of the next state."""
        following = [*self._state_values[1:], 0.0]
        if episode.ending is Ending.STEP_LIMIT:  # what the last step led to was never looked at
            rewards = rewards[:-1]
        value = None
        for at in reversed(range(len(rewards))):
            later = max(following[at], value) if self.thorough and value is not None else following[at]
            value = rewards[at] + self.settings.discount * later
            yield self._taken[at], value

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self.perception.start(domain, problem)

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        model, offered = self.perception.update(percept), actions()
        if not offered:
            return None
        places = self.guide.places(model, offered)
        values = [place.leaf.value for place in places]
        step = self._choose(percept, dict(zip(offered, values, strict=True)))
        self._state_values.append(max(values))
        known = [places[offered.index(step)]] if self.guide is self.q.tree else []
        self._taken += self.q.examples(model, [step], known)
        if self.p:
            self.p_examples += p_labelled(self.p.examples(model, offered), values, self.settings)
        return Decision(step)

    def memory(self) -> Hashable:
        return len(self._taken)

    def _choose(self, percept: Percept, values: dict[Step, float]) -> Step:
        temperature = self.settings.effective_temperature
        if not self.thorough:
            return boltzmann(values, temperature, self.random)
        state = state_of(percept)
        fewest = min(self._tried[state, step] for step in values)
        freshest = {step: value for step, value in values.items() if self._tried[state, step] == fewest}
        step = boltzmann(freshest, temperature, self.random)
        self._tried[state, step] += 1
        return step


def p_labelled(
    examples: Sequence[LeafExample], values: Sequence[float], settings: RrlSettings
) -> list[Labelled]:
    """Actions of one state: 1 for those that miss the best value by less than half a wasted step, else 0."""
    best = max(values)
    least = best - abs(best) * (1 - settings.discount) / 2
    return [(example, float(value >= least)) for example, value in zip(examples, values, strict=True)]


def boltzmann(values: dict[Step, float], temperature: float, random: Random) -> Step:
    """Values shrink with the distance to the goal, so the temperature is a share of the largest."""
    best = max(values.values())
    scale = temperature * max(map(abs, values.values())) or 1.0
    return random.choices(list(values), [exp((value - best) / scale) for value in values.values()])[0]
