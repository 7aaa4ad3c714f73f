"""A trace's annotations as a tree of regions: each goal and action with the situations that it lasted."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from relagent.learners.goals.hierarchy import Choice, Operator
from relagent.pddl.traces import Trace


@dataclass(eq=False)
class Region:
    """The paper's annotation region: a choice is active from `start` until `end`. A trace's root has none."""

    choice: Choice | None
    parent: Region | None
    start: int
    end: int = 0
    interrupted: bool = False  # it ended without being completed, or the trace broke off
    children: list[Region] = field(default_factory=list)

    @property
    def name(self) -> str | None:
        return self.choice.operator.name if self.choice else None

    @property
    def args(self) -> tuple[str, ...]:
        return self.choice.args if self.choice else ()

    @property
    def root(self) -> Region:
        region = self
        while region.parent:
            region = region.parent
        return region

    def tree(self) -> Iterator[Region]:
        """Itself and all below it, each after its parent."""
        pending = [self]
        while pending:
            yield (region := pending.pop())
            pending += reversed(region.children)

    def is_of(self, operator: Operator) -> bool:
        return self.choice is not None and self.choice.operator == operator

    def interrupt(self) -> None:
        """What was still going on below it is cut off too."""
        region: Region | None = self
        while region and region.end == self.end:
            region.interrupted = True
            region = region.children[-1] if region.children else None


def regions_of(trace: Trace) -> Region:
    stack = [Region(None, None, 0, len(trace.situations))]
    for number, situation in enumerate(trace.situations):
        chosen = [Choice(Operator(goal[0]), goal[1:]) for goal in situation.pursuing]
        if step := situation.action:
            chosen.append(Choice(Operator(step.action, is_action=True), step.args))
        kept = 1
        while kept < min(len(stack), len(chosen) + 1) and stack[kept].choice == chosen[kept - 1]:
            kept += 1
        while len(stack) > kept:
            stack.pop().end = number
        for choice in chosen[kept - 1 :]:
            stack[-1].children.append(Region(choice, stack[-1], number))
            stack.append(stack[-1].children[-1])
    for unfinished in stack[1:]:
        unfinished.end, unfinished.interrupted = len(trace.situations), True
    return stack[0]
