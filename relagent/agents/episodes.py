"""The one loop that runs an agent in an environment."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import Enum
from hashlib import blake2b

from relagent.agents.protocols import (
    Agent,
    Decision,
    Environment,
    Percept,
    Transition,
    UnavailableActionError,
)
from relagent.budget import Budget, OutOfTimeError
from relagent.logic.formulas import Fact
from relagent.pddl.model import Problem, Step

DEFAULT_MAX_STEPS = 100_000


class Ending(Enum):
    SOLVED = "solved"
    FAILED = "the world ended the episode short of the goal"
    DEAD_END = "dead end: no action is available"
    NO_RULE = "no rule applies"
    REFUSED = "the agent chose an action that is not available"
    LOOP = "loop: the agent is back where it was before"
    STEP_LIMIT = "the step limit was reached"
    TIME_LIMIT = "the time limit was reached"


@dataclass(frozen=True)
class Episode:
    problem: Problem
    decisions: tuple[Decision, ...]  # those that were carried out
    ending: Ending
    reward: float
    last_rule: str  # the one that fired last, carried out or not
    detail: str = ""

    @property
    def solved(self) -> bool:
        return self.ending is Ending.SOLVED

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(decision.action for decision in self.decisions)


# Told of the start, with no decision, and then of each step.
Observer = Callable[[Decision | None, Transition], None]


def run_episode(
    environment: Environment,
    agent: Agent,
    seed: int = 0,
    task: Problem | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: float | None = None,
    observe: Observer = lambda decision, transition: None,
) -> Episode:
    """Let an agent act on the task, or on the seed's, until it ends, loops, is stuck or meets a limit."""
    budget = Budget(time_limit or None)
    now = environment.reset(seed, task)
    agent.start(environment.domain, environment.problem, seed)
    observe(None, now)
    decisions: list[Decision] = []
    visits, reward, last_rule = _Visits(), 0.0, ""

    def ended(ending: Ending, detail: str = "") -> Episode:
        return Episode(environment.problem, tuple(decisions), ending, reward, last_rule, detail)

    def act(now: Transition) -> Episode:
        nonlocal reward, last_rule
        while not now.ended:
            if (
                environment.deterministic
                and (earlier := visits.earlier(now.percept, agent.memory())) is not None
            ):
                return ended(
                    Ending.LOOP, f"after step {len(decisions)} all is as it was after step {earlier}"
                )
            if len(decisions) >= max_steps:
                return ended(Ending.STEP_LIMIT)
            if budget.expired:
                return ended(Ending.TIME_LIMIT)
            if (decision := agent.decide(now.percept, environment.actions)) is None:
                return ended(Ending.NO_RULE if environment.actions() else Ending.DEAD_END)
            last_rule = decision.rule
            try:
                now = environment.step(decision.action)
            except UnavailableActionError as error:
                return ended(Ending.REFUSED, str(error))
            decisions.append(decision)
            reward += now.reward
            observe(decision, now)
        return ended(Ending.SOLVED if now.solved else Ending.FAILED)

    try:
        with budget.enforced():  # one decision may take long
            return act(now)
    except OutOfTimeError:
        if not budget.expired:
            raise  # a caller's limit
        return ended(Ending.TIME_LIMIT)


class _Visits:
    """Remembers each state as how it differs from the first, by a 128-bit sum that a change updates."""

    def __init__(self) -> None:
        self._seen: dict[Hashable, int] = {}
        self._facts: set[Fact] | None = None
        self._sum = 0
        self._values: object = None
        self._values_key: Hashable = None

    def earlier(self, percept: Percept, memory: Hashable) -> int | None:
        """The number of steps after which the same percept and memory were met, if they were."""
        if self._facts is None:
            self._facts = set(percept.facts)
        if percept.change is None:
            flipped = self._facts.symmetric_difference(percept.facts)
        else:
            flipped = (
                self._facts.intersection(percept.change.deletes) | set(percept.change.adds) - self._facts
            )
        self._facts ^= flipped
        for fact in flipped:
            self._sum ^= int.from_bytes(blake2b(repr(fact).encode(), digest_size=16).digest())
        if percept.values is not self._values:
            self._values, self._values_key = percept.values, frozenset(percept.values.items())
        key, count = (self._sum, self._values_key, memory), len(self._seen)
        return first if (first := self._seen.setdefault(key, count)) < count else None
