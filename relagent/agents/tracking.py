"""What changed from one percept to the next."""

from __future__ import annotations

from relagent.agents.protocols import Percept
from relagent.logic.formulas import Fact
from relagent.pddl.traces import fact_changes


class FactTracker:
    """A copy of the facts of the last percept. It must be shown every percept of an episode, in order."""

    def __init__(self) -> None:
        self.facts: set[Fact] = set()
        self._started = False

    def follow(self, percept: Percept) -> tuple[tuple[Fact, ...], tuple[Fact, ...]]:
        """The facts that became true and those that became false, sorted to be free of the hash seed."""
        if percept.change is None or not self._started:
            adds, deletes = fact_changes(self.facts, percept.facts)
        else:
            added = set(percept.change.adds)
            adds = tuple(sorted(added - self.facts))
            deletes = tuple(sorted(self.facts.intersection(percept.change.deletes) - added))
        self._started = True
        self.facts.difference_update(deletes)
        self.facts.update(adds)
        return adds, deletes
