"""The learners of derived rules, by name."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial

from relagent.errors import InputError, suggestion
from relagent.learners.derived.covering import Strategy, cover
from relagent.learners.derived.focl import FOCL
from relagent.learners.derived.fodrl import FODRL
from relagent.learners.derived.foil import FOIL
from relagent.learners.repair.job import Job, Learned
from relagent.learners.repair.learner import check, refine
from relagent.learners.repair.report.summary import Repair
from relagent.learners.repair.roles import roles_in
from relagent.pddl.model import Attempt, Domain
from relagent.planning.unexplained import unexplained

# These learn from labelled examples, and so can be given any subset of them.
FROM_EXAMPLES: dict[str, Strategy] = {"fodrl": FODRL, "focl": FOCL, "foil": FOIL}

ALGORITHMS: dict[str, Callable[[Job], Learned]] = {
    "refine": refine,
    **{name: partial(cover, strategy=strategy) for name, strategy in FROM_EXAMPLES.items()},
}

DEFAULT_ALGORITHM = "refine"


class Algorithms:
    """The names of the learners: `OF_RULES` for `learn_derived`, and `ALL` for `cross_validate`."""

    OF_RULES = tuple(ALGORITHMS)
    ALL = (*OF_RULES, "repair")

    @staticmethod
    def check(name: str, known: Collection[str] = ALGORITHMS) -> None:
        if name not in known:
            message = f"expected one of the algorithms {', '.join(known)}, found '{name}'"
            raise InputError(message + suggestion(name, known))


def learner(name: str) -> Callable[[Job], Learned]:
    Algorithms.check(name)
    return ALGORITHMS[name]


def run_job(job: Job, algorithm: str = DEFAULT_ALGORITHM) -> Repair:
    """What the commands `repair` and `learn-derived` do: learn, and count the plans that are explained."""
    _needs_rules(job)
    if isinstance(learned := learner(algorithm)(job), Repair):
        return learned
    before, after = (tuple(unexplained(own, job.valid, job.invalid)) for own in (job.domain, learned.domain))
    notes = (
        *learned.notes,
        *[f"{algorithm} learns from plans alone, so the traces were not used"] * bool(job.traces),
    )
    return Repair(
        learned.domain, learned.cut_short, notes, (), (), before, after, len(job.valid), len(job.invalid)
    )


def check_job(job: Job) -> Repair:
    """The domain as it is, with the plans that it does not explain. There is no search."""
    _needs_rules(job)
    return check(job)


def _needs_rules(job: Job) -> None:
    if job.only == "rules" and not roles_in(job).derived:
        raise InputError(
            "the domain has no derived predicate: none has a rule, and none is tested but never set. "
            "`relagent repair` edits actions too"
        )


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
