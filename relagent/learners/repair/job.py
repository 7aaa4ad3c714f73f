"""What every learner that revises a domain is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from relagent.budget import CutShort
from relagent.pddl.model import Attempt, Domain, Problem
from relagent.pddl.traces import Trace

Only: TypeAlias = Literal["rules", "actions"]
# Whether a plan works; or if it does not and the place is known, the number of the step or "goal".
Answer: TypeAlias = bool | int | Literal["goal"]
Oracle: TypeAlias = Callable[[Attempt], Answer]

DEFAULT_MAX_QUESTIONS = 100


@dataclass(frozen=True)
class Job:
    """A domain that may be wrong or unfinished, with plans that work and plans known to fail."""

    domain: Domain
    valid: Sequence[Attempt]
    invalid: Sequence[Attempt] = ()
    targets: tuple[str, ...] = ()  # the predicates, and perhaps actions, that may change; none stands for all
    frozen: tuple[str, ...] = ()  # those that are trusted, and must stay
    time_limit: float | None = None  # in seconds
    seed: int = 0
    tolerate: int = 0  # how many plans may be left unexplained
    # Whether a valid plan stops as soon as its goal holds. None: only if the goal tests a derived predicate.
    first_goal: bool | None = True
    only: Only | None = "rules"  # what may be edited; None stands for both
    traces: Sequence[Trace] = ()  # runs that worked, with their states
    problems: Sequence[Problem] = ()  # further ones, which have no plan but may be asked about
    oracle: Oracle | None = None
    max_questions: int = DEFAULT_MAX_QUESTIONS
    ask: Path | None = None  # the folder for the oracle's answers, or without one for the questions

    @property
    def all_problems(self) -> list[Problem]:
        own = (each.problem for each in (*self.valid, *self.invalid))
        return list(
            {
                id(problem): problem for problem in (*own, *(t.problem for t in self.traces), *self.problems)
            }.values()
        )


@dataclass(frozen=True)
class Learned:
    """The domain with its new rules. If the search was cut short, they are the best found until then."""

    domain: Domain
    cut_short: CutShort | None = None
    notes: tuple[str, ...] = ()  # for the user, a sentence each
