"""One episode of Q-learning, as in the paper's figure 1, with the examples that it gives each tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from math import exp
from random import Random

from relagent.agents.episodes import Ending, Episode
from relagent.agents.protocols import Decision, Percept
from relagent.learners.rrl.course import Course, Lesson, state_of
from relagent.learners.rrl.senses import Senses
from relagent.learners.rrl.settings import RrlSettings
from relagent.learners.rrl.tg import Example, Grower
from relagent.learners.rrl.trees import Tree
from relagent.pddl.model import Domain, Problem, Step


@dataclass
class Explorer:
    """Acts on the `guide`'s values, and teaches the Q-tree `pupil`, which may be the same tree.

    If `thorough`, in a deterministic world it repeats no action in a state before it has tried the others,
    and it values an action at least at what followed it.
    """

    senses: Senses
    settings: RrlSettings
    random: Random
    guide: Tree
    pupil: Grower
    p_pupil: Grower | None = None
    thorough: bool = False
    _taken: list[Example] = field(default_factory=list)
    _state_values: list[float] = field(default_factory=list)
    _tried: Counter[tuple[Hashable, Step]] = field(default_factory=Counter)

    def learn(self, course: Course, lesson: Lesson) -> Episode:
        self.thorough &= lesson.world.deterministic
        episode, rewards = course.play(lesson, self, self.settings.max_steps)
        following = [*self._state_values[1:], 0.0]
        if episode.ending is Ending.STEP_LIMIT:  # what the last step led to was never looked at
            rewards.pop()
        value = None
        for at in reversed(range(len(rewards))):
            later = max(following[at], value) if self.thorough and value is not None else following[at]
            value = rewards[at] + self.settings.discount * later
            self.pupil.insert(self._taken[at], value)
        return episode

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self.senses.start(domain, problem)

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        model, offered = self.senses.update(percept), actions()
        if not offered:
            return None
        places = self.guide.places(model, offered)
        values = [place.leaf.value for place in places]
        best = max(values)
        if self.p_pupil:
            for example, value in zip(self.p_pupil.examples(model, offered), values, strict=True):
                self.p_pupil.insert(example, float(self.settings.is_best(value, best)))
        choices = dict(zip(offered, values, strict=True))
        if self.thorough:
            state = state_of(percept)
            fewest = min(self._tried[state, step] for step in offered)
            choices = {step: value for step, value in choices.items() if self._tried[state, step] == fewest}
        step = boltzmann(choices, self.settings.heat, self.random)
        if self.thorough:
            self._tried[state, step] += 1
        self._state_values.append(best)
        known = [places[offered.index(step)]] if self.guide is self.pupil.tree else []
        self._taken += self.pupil.examples(model, [step], known)
        return Decision(step)

    def memory(self) -> Hashable:
        return len(self._taken)


def boltzmann(values: dict[Step, float], temperature: float, random: Random) -> Step:
    """Values shrink with the distance to the goal, so the temperature is a share of the largest."""
    best = max(values.values())
    scale = temperature * max(map(abs, values.values())) or 1.0
    return random.choices(list(values), [exp((value - best) / scale) for value in values.values()])[0]
