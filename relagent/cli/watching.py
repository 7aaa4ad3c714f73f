"""Showing an episode while it runs, on standard error, and keeping what its picture needs."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from relagent import Environment
from relagent.agents.protocols import Decision, Percept, Transition
from relagent.cli.episode_report import step_explainer
from relagent.cli.messages import explain, printable
from relagent.pddl.traces import fact_text
from relagent.simulators.protocol import HasPicture, HasView
from relagent.simulators.storyboard import text_picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def view_of(world: Environment, percept: Percept) -> str:
    """The world's own view, or else what the agent perceives."""
    if isinstance(world, HasView):
        return world.view()
    values = (f"{fact_text(term)} = {value:g}" for term, value in sorted(percept.values.items()))
    return "\n".join([*map(fact_text, sorted(percept.facts)), *values])


def caption(number: int, decision: Decision, with_reason: bool) -> str:
    goals = " > ".join(map(fact_text, decision.pursuing))
    reasons = filter(None, (decision.rule, goals and f"pursuing {goals}")) if with_reason else ()
    return "  ; ".join([f"step {number}: {decision.action}", *reasons])


@contextmanager
def screen(delay: float) -> Iterator[Callable[[str], None]]:
    """Yields the function that shows a frame: in place on a terminal, else one below the other."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield lambda frame: explain(frame + "\n")
        return

    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), auto_refresh=False, redirect_stdout=False) as live:

        def show(frame: str) -> None:
            live.update(Text(printable(frame), no_wrap=True, overflow="ellipsis"), refresh=True)
            time.sleep(delay)

        yield show


class Spectator:
    """The observer of one episode. With no `show`, reasons are printed a line a step."""

    def __init__(
        self, world: Environment, show: Callable[[str], None] | None, with_reasons: bool, for_picture: bool
    ) -> None:
        self._world, self._show = world, show
        self._with_reasons, self._for_picture = with_reasons, for_picture
        self._steps = 0
        self._explain = step_explainer(world)
        self._percepts: list[Percept] = []
        self._views: list[str] = []

    def __call__(self, decision: Decision | None, now: Transition) -> None:
        self._steps += decision is not None
        line = caption(self._steps, decision, self._with_reasons) if decision else "start"
        if self._show:
            self._show(f"{self._world.problem.name}, {line}\n{view_of(self._world, now.percept)}")
        elif self._with_reasons:
            self._explain(decision, now)
        if self._for_picture and isinstance(self._world, HasPicture):
            self._percepts.append(Percept(frozenset(now.percept.facts), now.percept.values))
        elif self._for_picture:
            self._views.append(view_of(self._world, now.percept))

    def picture(self) -> Figure:
        if isinstance(self._world, HasPicture):
            return self._world.picture(self._percepts)
        return text_picture(self._world.problem.name, self._views)
