"""The two plug points: a world to act in, and something that acts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Protocol

from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.task import Change


@dataclass(frozen=True, slots=True)
class Percept:
    """All basic facts that the agent can see now, and numeric attributes such as `("speed", "me")`.

    `facts` may be a live view that the next step changes; copy it to keep it. `values` is never changed
    in place. A world that knows what its last step changed may say so in `change`, which spares the agent a
    comparison of whole states.
    """

    facts: Set[Fact]
    values: Mapping[Fact, float] = field(default_factory=dict)
    change: Change | None = None


@dataclass(frozen=True, slots=True)
class Transition:
    percept: Percept
    reward: float = 0.0
    ended: bool = False
    solved: bool = False  # ended by reaching the goal


class Environment(Protocol):
    """A world. Its `domain` is its vocabulary, and the derived rules in it are background knowledge.

    The domain declares each action's parameters. Preconditions and effects are given only if `has_model`.
    """

    @property
    def domain(self) -> Domain: ...

    @property
    def problem(self) -> Problem:
        """The task since the last reset: all objects that can ever be seen, and the goal."""

    @property
    def has_model(self) -> bool:
        """Whether the domain's actions say exactly what happens, so that an agent can plan with them."""

    @property
    def deterministic(self) -> bool:
        """Whether the same action on the same percept always has the same result."""

    def reset(self, seed: int | None = None, task: Problem | None = None) -> Transition:
        """Begin the given task, or else the one that the seed stands for. It may be solved already."""

    def actions(self) -> Sequence[Step]:
        """Those available now, in an order that depends on nothing but the episode so far."""

    def step(self, action: Step) -> Transition:
        """Raises `UnavailableActionError` for an action that is not available, and changes nothing."""


class UnavailableActionError(Exception):
    """An action was asked for that the world does not offer in its present state."""


@dataclass(frozen=True, slots=True)
class Decision:
    action: Step
    rule: str = ""  # why, in the agent's own terms
    pursuing: tuple[Fact, ...] = ()  # the goals that it serves, outermost first
    rejected: tuple[tuple[Fact, ...], ...] = ()  # what an expert refused first, as in a trace


class Agent(Protocol):
    """Something that acts: it is told of each task, and then chooses an action for each percept."""

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        """Forget the last episode."""

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        """Called once for each percept, in order. None means that no rule applies.

        `actions` lists the available ones, which is dear in a large task, so it is called only if needed.
        """

    def memory(self) -> Hashable:
        """All that a decision rests on beside the percept. Meeting both again means a loop."""
