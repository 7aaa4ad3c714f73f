"""What a user may set about reinforcement learning."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

REGROW, TG = "regrow", "tg"
ALGORITHMS = (REGROW, TG)


@dataclass(frozen=True)
class RrlSettings:
    """The algorithm and the numbers of reinforcement learning."""

    ALGORITHMS: ClassVar = ALGORITHMS

    algorithm: str = REGROW
    discount: float = 0.9
    temperature: float = 0.0  # of Boltzmann exploration; 0 leaves it to the algorithm
    min_sample: int = 0  # the examples that a leaf needs before it splits; 0 leaves it to the algorithm
    significance: float = 0.001
    p_learning: int = 1_000  # the episodes of `tg` before its P-tree starts
    max_steps: int = 200  # of one episode
    lookahead: str = "goal"
    packs: bool = True

    @property
    def effective_min_sample(self) -> int:
        return self.min_sample or (400 if self.algorithm == TG else 20)

    @property
    def effective_temperature(self) -> float:
        """`tg` needs little: the more it strays, the more its leaves mix states of unlike worth."""
        return self.temperature or (0.05 if self.algorithm == TG else 0.2)
