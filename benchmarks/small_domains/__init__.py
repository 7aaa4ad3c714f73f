"""Small domains of different shapes, each with a seeded generator of solvable problems."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from benchmarks.generators.problem_text import problem_text
from benchmarks.small_domains import worlds


@dataclass(frozen=True)
class SmallDomain:
    world: Callable[[int, Random], worlds.World]
    test_sizes: tuple[int, int] = (10, 30)

    @property
    def name(self) -> str:
        return self.world.__name__

    @property
    def path(self) -> Path:
        return Path(__file__).with_name(f"{self.name}.pddl")

    def problem(self, goal_objects: int, seed: int) -> str:
        """The text of a problem file."""
        name = f"{self.name}-{goal_objects}-{seed}"
        objects, init, goal = self.world(goal_objects, Random(name))
        return problem_text(name, self.name, objects, [init], [goal])


DOMAINS = {
    domain.name: domain
    for domain in (
        SmallDomain(worlds.waiter),
        SmallDomain(worlds.courier),
        SmallDomain(worlds.workshop),
        SmallDomain(worlds.freight),
        SmallDomain(worlds.kitchen),
        SmallDomain(worlds.caretaker),
        SmallDomain(worlds.laundry),
        SmallDomain(worlds.hanoi, test_sizes=(5, 8)),
    )
}
