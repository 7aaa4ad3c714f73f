"""Learning a policy from a teacher's observations, and how well it then follows the teacher."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain
from math import inf

from relagent.agents.episodes import run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.policy import Policy
from relagent.agents.protocols import Percept
from relagent.errors import InputError
from relagent.learners.imitation.memory_file import Memory
from relagent.learners.imitation.observations import Imitator, Observation
from relagent.learners.imitation.strict.iil import StrictImitator
from relagent.learners.imitation.tolerant.imitator import TolerantImitator
from relagent.logic.formulas import TRUE
from relagent.pddl.model import Domain

_GRACE_SECONDS = 2.0  # for turning the observations into rules, once learning has been cut short
_STEPS_PER_TEACHER_STEP, _SPARE_STEPS = 10, 100


@dataclass(frozen=True)
class Imitation:
    policy: Policy
    memory: Memory
    revisions: Mapping[str, int]  # of the strict learner: errors, generalisations and specialisations
    out_of_time: bool = False
    interrupted: bool = False


@dataclass(frozen=True)
class Assessment:
    agreements: int  # observations on which the policy takes the teacher's action
    problems: int  # those with a goal, where the world has a model
    solved: int


def imitate(
    domain: Domain,
    observations: Iterable[Observation],
    strict: bool = False,
    earlier: Memory | None = None,
    time_limit: float | None = None,
) -> Imitation:
    """Goes on from `earlier`, in its mode, to the same result as one unbroken run.

    At the time limit or on Ctrl-C it returns the policy so far. A teacher that has waited for input until
    the limit may raise `TimeoutError`.
    """
    deadline = time.monotonic() + (time_limit or inf)
    if earlier is not None and strict and not earlier.strict:
        raise InputError("the agent was not learned in the strict mode, and cannot go on in it")
    remembered = earlier.observations if earlier else []
    memory = Memory(domain, earlier.strict if earlier else strict, list(remembered))
    imitator: Imitator = StrictImitator(domain) if memory.strict else TolerantImitator(domain)
    rules, interrupted = None, False
    try:
        for observation in chain(remembered, map(memory.add, observations)):
            imitator.observe(observation)
            if time.monotonic() > deadline:
                break
        else:
            rules = imitator.rules(deadline)
    except TimeoutError:
        deadline = -inf
    except KeyboardInterrupt:
        interrupted = True
    out_of_time = time.monotonic() > deadline
    if rules is None or (out_of_time and not rules):
        rules = imitator.rules(time.monotonic() + _GRACE_SECONDS)
    policy = Policy(domain.name, domain, rules, varies=not memory.strict)
    return Imitation(policy, memory, _revisions(imitator), out_of_time, interrupted)


def assess(policy: Policy, memory: Memory, time_limit: float | None = None) -> Assessment | None:
    """None if the time does not suffice."""
    deadline = time.monotonic() + (inf if time_limit is None else time_limit)
    domain, agreements, outcomes = memory.domain, 0, []
    for episode in memory.episodes():
        problem = episode[0].problem
        policy.start(domain, problem)
        for observation in episode:
            if time.monotonic() > deadline:
                return None
            decision = policy.decide(Percept(observation.facts), partial(list, observation.available))
            agreements += decision is not None and decision.action == observation.action
        if domain.models_actions and problem.goal != TRUE:
            steps = _STEPS_PER_TEACHER_STEP * len(episode) + _SPARE_STEPS
            outcomes.append(
                run_episode(PddlEnvironment(domain), policy, task=problem, max_steps=steps).solved
            )
    return Assessment(agreements, len(outcomes), sum(outcomes))


def _revisions(imitator: Imitator) -> dict[str, int]:
    if not isinstance(imitator, StrictImitator):
        return {}
    return {
        "errors": imitator.errors,
        "generalisations": imitator.generalisations,
        "specialisations": imitator.specialisations,
    }
