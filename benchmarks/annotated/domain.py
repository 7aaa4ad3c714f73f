"""A domain together with its generator of problems and its scripted expert."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from benchmarks.generators.problem_text import Groups, problem_text
from relagent.agents.protocols import Agent

# The names of each type, the initial facts in groups, and the goal's atoms.
World = tuple[dict[str, list[str]], Groups, list[str]]


@dataclass(frozen=True)
class AnnotatedDomain:
    name: str
    path: Path
    world: Callable[[int, Random], World]
    expert: Callable[[], Agent]

    def problem(self, items: int, seed: int) -> str:
        """The text of a solvable problem in which `items` things are still to be dealt with."""
        name = f"{self.name}-{items}-{seed}"
        objects, init, goal = self.world(items, Random(name))
        text = problem_text(name, self.name, objects, init, [goal])
        return re.sub(r"\s+-\s+object\b", "", text)  # an untyped domain names no type at all


def names(stem: str, count: int, random: Random) -> list[str]:
    """Shuffled, so that a name tells nothing of the part that its object plays."""
    return random.sample([f"{stem}{number}" for number in range(1, count + 1)], count)
