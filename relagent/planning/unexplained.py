"""Plans that do not replay as they went in the real world."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from relagent.pddl.model import Attempt, Domain, Plan
from relagent.planning.replay import Failure, replay_all


@dataclass(frozen=True)
class Unexplained:
    """A plan that does not replay as it went in the real world."""

    attempt: Attempt
    should_work: bool
    message: str
    step: int | None = None
    basic: bool = False  # what fails is no derived condition, so the cause may lie outside the rules

    def __str__(self) -> str:
        return f"{self.attempt.plan.path}: {self.message}"


def unexplained(
    domain: Domain, valid: Sequence[Attempt], invalid: Sequence[Attempt] = ()
) -> list[Unexplained]:
    """The valid plans that fail, and the invalid ones that work or fail elsewhere than their comment says."""
    found = [
        Unexplained(verdict.attempt, True, f"should work, but fails at {failure}", failure.number)
        for verdict in replay_all(domain, valid)
        if (failure := verdict.failure)
    ]
    for verdict in replay_all(domain, invalid):
        failure, plan = verdict.failure, verdict.attempt.plan
        if failure is None:
            found.append(Unexplained(verdict.attempt, False, f"{_should_fail(plan)}, but works"))
        elif fails_elsewhere(plan, failure):
            message = f"{_should_fail(plan)}, but fails at {failure}"
            found.append(Unexplained(verdict.attempt, False, message, failure.number))
    return found


def fails_elsewhere(plan: Plan, failure: Failure) -> bool:
    """Whether the plan's comment names another place than that of the failure."""
    return plan.fails_at not in (None, failure.number or "goal")


def _should_fail(plan: Plan) -> str:
    if plan.fails_at is None:
        return "should fail"
    return "should fail at the goal" if plan.fails_at == "goal" else f"should fail at step {plan.fails_at}"
