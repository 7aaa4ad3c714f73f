"""An agent that takes the action which its tree values most."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from random import Random

from relagent.agents.protocols import Decision, Percept
from relagent.agents.turns import Turns
from relagent.learners.rrl.declarations import Declarations
from relagent.learners.rrl.perception import Perception
from relagent.learners.rrl.trees import Tree
from relagent.pddl.model import Domain, Problem, Step

_MOST_ESCAPES = 500  # from a state seen before; it then acts as if it had none, so a loop is seen as one


@dataclass
class TreeAgent:
    """It follows the P-tree if it has one. Of equal actions it draws one that it has chosen least.

    If it `varies` and comes back to a state, it passes over the actions that it has taken there.
    """

    name: str
    domain: Domain
    q_tree: Tree
    p_tree: Tree | None = None
    declarations: Declarations = field(default_factory=Declarations)
    varies: bool = False

    @cached_property
    def tree(self) -> Tree:
        return (self.p_tree or self.q_tree).finished()

    @cached_property
    def _perception(self) -> Perception:
        return Perception(self.declarations, self.tree.conditions())

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._perception.start(domain, problem)
        self._random = Random(seed)
        self._turns = Turns()
        self._taken: dict[bytes, set[Step]] = {}
        self._escapes = 0

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        model, offered = self._perception.update(percept), actions()
        if not offered:
            return None
        taken = self._taken.setdefault(_digest(percept), set()) if self.varies else set()
        if taken and self._escapes < _MOST_ESCAPES:
            self._escapes += 1
            offered = [step for step in offered if step not in taken] or offered
        values = self.tree.values(model, offered)
        most = max(values)
        best = [step for step, value in zip(offered, values, strict=True) if value == most]
        if len(best) > 1:
            fewest = min(map(self._turns.had, best))
            best = [self._random.choice([step for step in best if self._turns.had(step) == fewest])]
            self._turns.note(best[0])
        taken.add(best[0])
        return Decision(best[0], f"{'P' if self.p_tree else 'Q'} = {most:.3g}")

    def memory(self) -> Hashable:
        """The counts only rise, so they tell one memory from another."""
        visited = len(self._taken) if self._escapes < _MOST_ESCAPES else 0
        return self._turns.total, self._escapes, visited


def _digest(percept: Percept) -> bytes:
    state = sorted(percept.facts), sorted(percept.values.items())
    return blake2b(repr(state).encode(), digest_size=16).digest()
