"""First-order regression trees over actions. A test's new variables are shared down its yes branch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from relagent.ilp.clause import Conjunction
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Exists, Formula, Variable, free_variables
from relagent.logic.relations import Row
from relagent.pddl.model import Step


@dataclass(eq=False)
class Node:
    """A leaf, until it is given a `split`. The `scope` begins with the action's arguments."""

    scope: tuple[Variable, ...]
    value: float = 0.0
    weight: int = 0  # the number of examples that the value stands for
    split: TreeSplit | None = None

    def __post_init__(self) -> None:
        self.columns = tuple(variable.name for variable in self.scope)

    def divide(self, test: Conjunction) -> TreeSplit:
        self.split = TreeSplit(test, Node((*self.scope, *test.variables)), Node(self.scope))
        return self.split

    def nodes(self) -> Iterator[Node]:
        yield self
        if self.split:
            yield from self.split.yes.nodes()
            yield from self.split.no.nodes()


class TreeSplit(NamedTuple):
    test: Conjunction
    yes: Node
    no: Node


class Path(NamedTuple):
    root: Node
    passed: tuple[Conjunction, ...]  # the tests whose yes branch it takes
    length: int  # the number of all its tests


class LeafBindings(NamedTuple):
    """The leaf that an action falls into, and the bindings of all actions that fell there with it."""

    leaf: Node
    rows: dict[Row, int]


@dataclass(eq=False)
class Tree:
    """A root for each of the domain's actions."""

    roots: dict[str, Node]

    def nodes(self) -> Iterator[Node]:
        return (node for root in self.roots.values() for node in root.nodes())

    def leaves(self) -> list[Node]:
        return [node for node in self.nodes() if not node.split]

    def conditions(self) -> list[Formula]:
        return [node.split.test.body for node in self.nodes() if node.split]

    def paths(self) -> Iterator[tuple[Node, Path]]:
        """Each leaf with the way to it."""
        pending = [(root, Path(root, (), 0)) for root in self.roots.values()]
        while pending:
            node, path = pending.pop()
            if not node.split:
                yield node, path
                continue
            test, yes, no = node.split
            pending.append((yes, Path(path.root, (*path.passed, test), path.length + 1)))
            pending.append((no, Path(path.root, path.passed, path.length + 1)))

    def places(self, model: Model, steps: Sequence[Step]) -> list[LeafBindings]:
        """Sort steps down to their leaves. Those of one action go together, so a test is asked once."""
        offered: dict[str, dict[Row, int]] = {}
        for step in steps:
            offered.setdefault(step.action, {})[step.args] = 1
        found: dict[tuple[str, Row], LeafBindings] = {}
        for name, arguments in offered.items():
            arity = len(self.roots[name].scope)
            for place in _sorted_down(self.roots[name], model, arguments):
                found.update(((name, row[:arity]), place) for row in place.rows)
        return [found[step.action, step.args] for step in steps]

    def values(self, model: Model, steps: Sequence[Step]) -> list[float]:
        return [place.leaf.value for place in self.places(model, steps)]

    def finished(self) -> Tree:
        """A copy that will not grow, so it shares only the variables that a later test uses."""
        return Tree({name: _finished(root, root.scope) for name, root in self.roots.items()})


def _sorted_down(root: Node, model: Model, arguments: dict[Row, int]) -> Iterator[LeafBindings]:
    """A step takes the yes branch if any of its bindings passes the test."""
    arity, pending = len(root.scope), [(root, arguments)]
    while pending:
        node, rows = pending.pop()
        if not rows:
            continue
        if not node.split:
            yield LeafBindings(node, rows)
            continue
        test, yes, no = node.split
        passing = test.extend(model, node.columns, rows)
        passed = {row[:arity] for row in passing}
        pending += [(yes, passing), (no, {row: 1 for row in rows if row[:arity] not in passed})]


def _finished(node: Node, scope: tuple[Variable, ...]) -> Node:
    copy = replace(node, scope=scope, split=None)
    if node.split:
        test, yes, no = node.split
        later = [below.split.test.body for below in yes.nodes() if below.split]
        used = {name for condition in later for name in free_variables(condition)}
        if local := tuple(variable for variable in test.variables if variable.name not in used):
            test = Conjunction(
                tuple(v for v in test.variables if v.name in used), (Exists(local, test.body),)
            )
        copy.split = TreeSplit(test, _finished(yes, (*scope, *test.variables)), _finished(no, scope))
    return copy
