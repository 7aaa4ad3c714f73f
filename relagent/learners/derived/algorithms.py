"""The learners of derived rules, by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from relagent.errors import InputError, suggestion
from relagent.learners.derived.covering import Strategy, cover
from relagent.learners.derived.focl import FOCL
from relagent.learners.derived.fodrl import FODRL
from relagent.learners.derived.foil import FOIL
from relagent.learners.repair.job import Job, Learned
from relagent.learners.repair.learner import refine
from relagent.pddl.model import Attempt, Domain

# These learn from labelled examples, and so can be given any subset of them.
FROM_EXAMPLES: dict[str, Strategy] = {"fodrl": FODRL, "focl": FOCL, "foil": FOIL}

ALGORITHMS: dict[str, Callable[[Job], Learned]] = {
    "refine": refine,
    **{name: partial(cover, strategy=strategy) for name, strategy in FROM_EXAMPLES.items()},
}

DEFAULT_ALGORITHM = "refine"


def learner(name: str) -> Callable[[Job], Learned]:
    if name not in ALGORITHMS:
        message = f"expected one of the algorithms {', '.join(ALGORITHMS)}, found '{name}'"
        raise InputError(message + suggestion(name, ALGORITHMS))
    return ALGORITHMS[name]


def learn_derived(
    domain: Domain,
    valid: Sequence[Attempt],
    invalid: Sequence[Attempt] = (),
    *,
    algorithm: str = DEFAULT_ALGORITHM,
    targets: Sequence[str] = (),
    frozen: Sequence[str] = (),
    time_limit: float | None = None,
    seed: int = 0,
    tolerate: int = 0,
    first_goal: bool = True,
) -> Learned:
    """Learn or repair a domain's derived rules from plans that work and plans known to fail.

    At the time limit or on Ctrl-C, the result has the best rules so far and says that it was cut short.
    """
    job = Job(domain, valid, invalid, tuple(targets), tuple(frozen), time_limit, seed, tolerate, first_goal)
    return learner(algorithm)(job)
