"""A scripted expert that pursues a hierarchy of goals, says which, and judges those that others propose."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from random import Random

from relagent.agents.protocols import Decision, Percept
from relagent.logic.formulas import Atom, Fact, conjuncts
from relagent.pddl.model import Domain, Problem, Step
from relagent.simulators.building.maps import FloorPlan, Whereabouts, changing_facts

# What stands under `get-item` while the item is in another room: the door goals at once (the paper's
# section 4.1), the door goals under `get-item-different-room` (its running example), or `go-to-room` with
# the node goals (its section 4.2).
HIERARCHIES = ("doors", "nested", "nodes")


class ScriptedFetcher:
    """Keeps each goal for as long as it would accept it, and picks among acceptable ones by its seed."""

    def __init__(self, hierarchy: str = "doors") -> None:
        self._hierarchy = hierarchy

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._plan, self._changing = FloorPlan(problem.init), changing_facts(problem.init)
        atoms = (part for part in conjuncts(problem.goal) if isinstance(part, Atom))
        self._wanted = [atom.args[0] for atom in atoms if atom.predicate == "holding"]
        self._random = Random(f"fetcher {seed}")
        self._pursuing: tuple[Fact, ...] = ()

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        now, earlier = self._whereabouts(percept), self._pursuing
        stack: tuple[Fact, ...] = ()
        while goals := self._subgoals(now, stack):
            depth = len(stack)
            kept = earlier[:depth] == stack and len(earlier) > depth and earlier[depth] in goals
            stack += (earlier[depth] if kept else self._random.choice(goals),)
        self._pursuing = stack
        steps = self._steps(now, stack)
        return Decision(steps[0], stack[-1][0], stack) if steps else None

    def memory(self) -> Hashable:
        return self._pursuing

    def acceptable_goals(self, percept: Percept, parents: Sequence[Fact] = ()) -> list[Fact]:
        """All goals that it would accept directly under `parents`, which are given outermost first.

        There are none under a goal that it would not accept itself. Asking changes nothing.
        """
        now = self._whereabouts(percept)
        return self._subgoals(now, parents) if self._accepts(now, parents) else []

    def acceptable_actions(self, percept: Percept, parents: Sequence[Fact]) -> list[Step]:
        """The same for the actions under a stack of goals."""
        now = self._whereabouts(percept)
        return self._steps(now, parents) if self._accepts(now, parents) else []

    def _whereabouts(self, percept: Percept) -> Whereabouts:
        """Asks for the few facts that change, as those about paths grow with the square of the rooms."""
        return Whereabouts(fact for fact in self._changing if fact in percept.facts)

    def _accepts(self, now: Whereabouts, stack: Sequence[Fact]) -> bool:
        return all(goal in self._subgoals(now, stack[:depth]) for depth, goal in enumerate(stack))

    def _subgoals(self, now: Whereabouts, parents: Sequence[Fact]) -> list[Fact]:
        match parents[-1] if parents else None:
            case None:
                return [("get-item", item) for item in self._wanted if item in now.item_room]
            case ("get-item", item) if now.item_room[item] == now.room:
                return [("get-item-in-room", item)]
            case ("get-item", item) if self._hierarchy == "nodes":
                return [("go-to-room", now.item_room[item])]
            case ("get-item", item) if self._hierarchy == "nested":
                return [("get-item-different-room", item)]
            case ("get-item" | "get-item-different-room", item):
                doors, arrived = self._best_doors(now, now.item_room[item])
                return [("go-through-door" if arrived else "go-to-door", door) for door in doors]
            case ("go-to-room", room):
                plan, (doors, arrived) = self._plan, self._best_doors(now, room)
                if arrived:
                    return [("go-to-node-next-room", plan.node_of[plan.far_side[door]]) for door in doors]
                return [("go-to-node-in-room", plan.node_of[door]) for door in doors]
        return []

    def _best_doors(self, now: Whereabouts, target: str) -> tuple[list[str], bool]:
        """The doors on a shortest way, or only the one that it stands at; and which of the two it is."""
        doors = self._plan.doors_towards(now.room, target)
        reached = [door for door in doors if self._plan.node_of[door] == now.node]
        return reached or doors, bool(reached)

    def _steps(self, now: Whereabouts, parents: Sequence[Fact]) -> list[Step]:
        node_of = self._plan.node_of
        match parents[-1] if parents else None:
            case ("get-item-in-room", item) if now.item_node.get(item) == now.node:
                return [Step("pick-up", (item,))]
            case ("get-item-in-room", item) if item in now.item_node:
                return [Step("walk-to", (now.item_node[item],))]
            case ("go-to-door", door):
                return [Step("walk-to", (node_of[door],))]
            case ("go-to-node-in-room", node):
                return [Step("walk-to", (node,))]
            case ("go-through-door", door):
                return [Step("step-through", (door,))]
            case ("go-to-node-next-room", _):
                return [Step("step-through", (door,)) for door in node_of if node_of[door] == now.node]
        return []
