"""What a plugin provides: a class, named by an entry point in the group `relagent.simulators`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from relagent.agents.protocols import Agent, Environment, Percept
from relagent.logic.formulas import Fact
from relagent.pddl.model import Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Simulator(Environment, Protocol):
    """An environment whose seeds stand for generated tasks.

    The first line of the class's docstring is its summary. The keyword parameters of its constructor, each
    with a default that is a number, a string or a boolean, are its options; a bad value raises `InputError`.
    The protocols below are optional.
    """


@runtime_checkable
class HasExpert(Protocol):
    def expert(self) -> Agent:
        """A scripted agent that does well in this world."""


@runtime_checkable
class Judges(Agent, Protocol):
    """An expert that can say what it would accept under some goals, which are given outermost first."""

    def acceptable_goals(self, percept: Percept, parents: Sequence[Fact]) -> Sequence[Fact]: ...

    def acceptable_actions(self, percept: Percept, parents: Sequence[Fact]) -> Sequence[Step]: ...


@runtime_checkable
class HasSkills(Protocol):
    def skills(self) -> str:
        """The concepts and primitive skills to start from, as the text of an agent of the kind `skills`."""


@runtime_checkable
class HasView(Protocol):
    def view(self) -> str:
        """The present state, as plain text."""


@runtime_checkable
class HasPicture(Protocol):
    def picture(self, percepts: Sequence[Percept]) -> Figure:
        """A drawing of the episode that has just been run, given a copy of each of its percepts."""


@runtime_checkable
class KnowsOptimum(Protocol):
    def fewest_steps(self) -> int:
        """To the goal, from the present state."""
