"""Where skills alone fail on the problems that taught them, a policy is learned from the plans for those.

Skills come from what an action needs, and pursue one goal at a time. A policy's conditions are induced, so
they can prefer one choice to another for the sake of all goals. It is kept only if it does better.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from relagent.agents.policy import Policy
from relagent.budget import Budget
from relagent.pddl.model import Attempt, Domain, Problem

_FEWEST_PLANS, _MOST_PLANS = 6, 30
_LEAST_FAILURES = 0.5  # the share of the largest problems that the skills fail, for a policy to be tried
_MOST_FAILURES = 0.25  # of those, by a policy that is kept
_LEAST_SECONDS, _MOST_SECONDS = 8.0, 60.0

Fails = Callable[[Problem, Policy | None], bool]


def better_policy(domain: Domain, plans: Sequence[Attempt], fails: Fails, budget: Budget) -> Policy | None:
    """It learns from the smaller problems, and is judged on the largest third, which it has not seen."""
    plans = sorted((plan for plan in plans if plan.plan.steps), key=lambda plan: len(plan.problem.init))
    if len(plans) < _FEWEST_PLANS or budget.left < _LEAST_SECONDS:
        return None
    plans = plans[:: -(-len(plans) // _MOST_PLANS)]
    cut = 2 * len(plans) // 3
    unseen = [plan.problem for plan in plans[cut:]]
    if sum(fails(problem, None) for problem in unseen) < _LEAST_FAILURES * len(unseen):
        return None
    # Only here, as most runs never get so far and need not load a second learner.
    from relagent.learners.imitation.learning import imitate
    from relagent.learners.imitation.teachers import from_plans

    # Half of the time is left for judging.
    learned = imitate(domain, from_plans(domain, plans[:cut]), time_limit=min(budget.left / 2, _MOST_SECONDS))
    if learned.interrupted:
        raise KeyboardInterrupt
    policy = learned.policy
    is_good = sum(fails(problem, policy) for problem in unseen) <= _MOST_FAILURES * len(unseen)
    return policy if policy.rules and is_good else None
