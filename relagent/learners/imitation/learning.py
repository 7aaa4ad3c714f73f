"""Learning a policy from a teacher's observations, and how well it then follows the teacher."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, takewhile

from relagent.agents.episodes import Ending, run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.policy import Policy, PolicyRule
from relagent.agents.protocols import Agent, Percept
from relagent.budget import Budget, OutOfTimeError, until_cut_short
from relagent.errors import InputError
from relagent.learners.imitation.memory_file import Memory
from relagent.learners.imitation.observations import Imitator, Observation, episodes_of
from relagent.learners.imitation.strict.iil import StrictImitator
from relagent.learners.imitation.tolerant.imitator import TolerantImitator
from relagent.logic.formulas import TRUE
from relagent.pddl.model import Domain
from relagent.planning.outside_planner import OutsidePlanner

_GRACE_SECONDS = 2.0  # for turning the observations into rules, once learning has been cut short
_COMPARING_SECONDS = 2.0  # for showing that those rules do as well as the ones before
_STEPS_PER_TEACHER_STEP, _SPARE_STEPS = 10, 100


@dataclass(frozen=True)
class Imitation:
    """What `imitate` gives: a policy, and the memory from which learning can go on."""

    policy: Policy
    memory: Memory
    revisions: Mapping[str, int]  # of the strict learner: errors, generalisations and specialisations
    out_of_time: bool = False
    interrupted: bool = False
    kept_earlier: bool = False  # the policy is the one that learning went on from

    def no_worse_than(self, earlier: Memory | None) -> Imitation:
        """Fall back on the earlier policy, unless the new one does as well on old and on new observations.

        The memory keeps the new observations either way, for the next run to learn from.
        """
        result = self
        if earlier is None or earlier.policy is None:
            return result
        memory, known = result.memory, len(earlier.observations)
        parts = memory.observations[:known], memory.observations[known:]
        try:
            if does_as_well(result.policy, earlier.policy, memory.domain, *parts):
                return result
        except KeyboardInterrupt:
            result = replace(result, interrupted=True)
        memory.policy = earlier.policy
        return replace(result, policy=earlier.policy, kept_earlier=True)


@dataclass(frozen=True)
class Assessment:
    agreements: int  # observations on which the policy takes the teacher's action
    problems: int  # those with a goal, where the world has a model
    solved: int
    unsolved: tuple[Mapping[str, str], ...] = ()  # the `name`, `ending` and `message` of each failure


def imitate(
    domain: Domain,
    observations: Iterable[Observation],
    strict: bool = False,
    earlier: Memory | None = None,
    time_limit: float | None = None,
    planner: OutsidePlanner | None = None,
) -> Imitation:
    """Learn a policy from a teacher's observations; if `strict`, as Bombini et al. (2009) do.

    Given an `earlier` memory, it goes on in that memory's mode, to the same result as one unbroken run.
    At the time limit or on Ctrl-C it returns the policy so far, or that of `earlier` if it may be better.
    A teacher that has waited for input until the limit may raise `TimeoutError`.
    Where the policy is stuck on a training problem, the `planner` is asked for the way on, or our own search.
    """
    budget = Budget(time_limit or None)
    if earlier is not None and strict and not earlier.strict:
        raise InputError("the agent was not learned in the strict mode, and cannot go on in it")
    remembered = earlier.observations if earlier else []
    memory = Memory(domain, earlier.strict if earlier else strict, list(remembered))
    if planner and memory.strict:
        raise InputError("the strict learner learns from the teacher alone, so it cannot use a planner")
    imitator: Imitator = StrictImitator(domain) if memory.strict else TolerantImitator(domain, planner)
    rules = None

    def learn() -> None:
        nonlocal rules
        try:
            for observation in chain(remembered, map(memory.add, observations)):
                imitator.observe(observation)
                budget.spend()
        except TimeoutError:
            raise OutOfTimeError from None
        rules = imitator.rules(budget)

    cut_short = until_cut_short(learn)
    out_of_time, interrupted = cut_short == "time limit" or budget.expired, cut_short == "interrupt"
    if rules is None or (out_of_time and not rules):
        rules = imitator.rules(Budget(_GRACE_SECONDS))
    memory.policy = policy_of(imitator, domain, rules)
    result = Imitation(memory.policy, memory, _revisions(imitator), out_of_time, interrupted)
    return result.no_worse_than(earlier) if out_of_time or interrupted else result


def policy_of(imitator: Imitator, domain: Domain, rules: tuple[PolicyRule, ...]) -> Policy:
    return (
        imitator.policy(rules)
        if isinstance(imitator, TolerantImitator)
        else Policy(domain.name, domain, rules)
    )


def does_as_well(new: Agent, old: Agent, domain: Domain, *evidence: Iterable[Observation]) -> bool:
    """Whether a short test shows the new agent to do no worse than the old on each set of observations."""
    budget = Budget(_COMPARING_SECONDS)
    for part in evidence:
        episodes = episodes_of(takewhile(lambda _: not budget.expired, part))
        ours, theirs = (_assessed(agent, domain, episodes, budget) for agent in (new, old))
        if not (ours and theirs) or ours.agreements < theirs.agreements or ours.solved < theirs.solved:
            return False
    return not budget.expired


def assess(policy: Policy, memory: Memory, time_limit: float | None = None) -> Assessment | None:
    """How the policy does on the teacher's observations and problems. None if the time does not suffice."""
    return _assessed(policy, memory.domain, memory.episodes(), Budget(time_limit))


def _assessed(
    agent: Agent, domain: Domain, episodes: Iterable[Sequence[Observation]], budget: Budget
) -> Assessment | None:
    agreements, outcomes = 0, []
    for episode in episodes:
        problem = episode[0].problem
        agent.start(domain, problem)
        for observation in episode:
            if budget.expired:
                return None
            decision = agent.decide(Percept(observation.facts), partial(list, observation.available))
            agreements += decision is not None and decision.action == observation.action
        if domain.models_actions and problem.goal != TRUE:
            steps = _STEPS_PER_TEACHER_STEP * len(episode) + _SPARE_STEPS
            acted = run_episode(PddlEnvironment(domain), agent, 0, problem, steps, budget.left)
            if acted.ending is Ending.TIME_LIMIT:
                return None
            outcomes.append(acted)
    unsolved = tuple(
        {"name": each.problem.name, "ending": each.ending.name.lower(), "message": each.ending.value}
        for each in outcomes
        if not each.solved
    )
    return Assessment(agreements, len(outcomes), len(outcomes) - len(unsolved), unsolved)


def _revisions(imitator: Imitator) -> dict[str, int]:
    if not isinstance(imitator, StrictImitator):
        return {}
    return {
        "errors": imitator.errors,
        "generalisations": imitator.generalisations,
        "specialisations": imitator.specialisations,
    }
