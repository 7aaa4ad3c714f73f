"""What a user may set about reinforcement learning."""

from __future__ import annotations

from dataclasses import dataclass

REGROW, TG = "regrow", "tg"
ALGORITHMS = (REGROW, TG)


@dataclass(frozen=True)
class RrlSettings:
    algorithm: str = REGROW
    discount: float = 0.9
    temperature: float = 0.2  # of Boltzmann exploration, as a share of the state's largest value
    min_sample: int = 0  # the examples that a leaf needs before it splits; 0 leaves it to the algorithm
    significance: float = 0.001
    p_learning: int = 1_000  # the episodes of `tg` before its P-tree starts
    max_steps: int = 200  # of one episode
    lookahead: str = "goal"
    packs: bool = True

    @property
    def least_sample(self) -> int:
        return self.min_sample or (400 if self.algorithm == TG else 20)

    def is_best(self, value: float, best: float) -> bool:
        """Whether a value falls short of the best by less than half of what a wasted step costs."""
        return value >= best - abs(best) * (1 - self.discount) / 2
