"""What all scripted experts share: a stack of goals, and questions about the state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from random import Random

from relagent.agents.beliefs import Beliefs
from relagent.agents.protocols import Decision, Percept
from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem, Step

Choice = Fact | Step | None


def act(name: str, *args: str) -> Step:
    return Step(name, args)


class ScriptedExpert(ABC):
    """Keeps each goal until it is reached or interrupted. A subclass holds no state of its own."""

    @abstractmethod
    def reached(self, goal: Fact) -> bool: ...

    @abstractmethod
    def choose(self, goal: Fact) -> Choice:
        """The next subgoal or step under a goal. The empty goal stands for the task itself."""

    def interruption(self) -> Fact | None:
        """An outermost goal that displaces all others now."""
        return None

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._beliefs = Beliefs(domain, problem)
        self._random = Random(seed)
        self._stack: list[Fact] = []
        self.completed: set[Fact] = set()

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        self._model = self._beliefs.update(percept)
        stack = self._stack
        if reached := [goal for goal in stack if self.reached(goal)]:
            self.completed.update(reached)
            del stack[stack.index(reached[0]) :]
        if (urgent := self.interruption()) and urgent not in stack:
            stack[:] = [urgent]
        while (choice := self.choose(stack[-1] if stack else ())) is not None:
            if isinstance(choice, Step):
                return Decision(choice, "scripted", tuple(stack))
            stack.append(choice)
        return None

    def memory(self) -> Hashable:
        return tuple(self._stack), frozenset(self.completed)

    def holds(self, predicate: str, *args: str) -> bool:
        """Also for derived predicates, and for the task's goal through `goal:` and `open:`."""
        return args in self._model.facts(predicate)

    def rows(self, predicate: str) -> list[tuple[str, ...]]:
        """Sorted, so that a random choice among them depends on the seed alone."""
        return sorted(self._model.facts(predicate))

    def value(self, predicate: str, *args: str) -> str | None:
        """The last argument of the fact that begins with these."""
        return min((row[-1] for row in self._model.facts(predicate) if row[:-1] == args), default=None)

    def any_of(self, name: str, candidates: Sequence[tuple[str, ...]]) -> Fact | None:
        """The goal of this name for a random one of the candidates."""
        return (name, *self._random.choice(candidates)) if candidates else None
