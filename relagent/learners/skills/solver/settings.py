"""What a user may set about solving."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relagent.planning.outside_planner import OutsidePlanner


@dataclass(frozen=True)
class Settings:
    """What a `Solver` may do, and its limits."""

    learn: bool = False
    means_ends: bool = True
    search: bool = True  # the complete one, which needs a model
    in_model: bool = True  # False acts in the world even where there is a model, as the paper does
    time_limit: float | None = None  # for one problem, in seconds
    depth: int = 24  # of the goal stack
    cycles: int = 600  # for one attempt
    attempts: int = 10
    seed: int = 0
    planner: OutsidePlanner | None = None  # takes the place of the complete search
