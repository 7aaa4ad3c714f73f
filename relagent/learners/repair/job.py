"""What every learner of derived rules is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from relagent.budget import CutShort
from relagent.pddl.model import Attempt, Domain


@dataclass(frozen=True)
class Job:
    """A domain whose rules may be wrong or missing, with plans that work and plans known to fail."""

    domain: Domain
    valid: Sequence[Attempt]
    invalid: Sequence[Attempt] = ()
    targets: tuple[str, ...] = ()  # the predicates to learn; none stands for all derived ones
    frozen: tuple[str, ...] = ()  # predicates whose rules are trusted, and must stay
    time_limit: float | None = None  # in seconds
    seed: int = 0
    tolerate: int = 0  # how many plans may be left unexplained
    first_goal: bool = True  # whether a valid plan stops as soon as its goal holds


@dataclass(frozen=True)
class Learned:
    """The domain with its new rules. If the search was cut short, they are the best found until then."""

    domain: Domain
    cut_short: CutShort | None = None
    notes: tuple[str, ...] = ()  # for the user, a sentence each
