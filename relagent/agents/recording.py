"""Running an agent and keeping a trace of the episode."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from relagent.agents.episodes import DEFAULT_MAX_STEPS, Episode, Observer, run_episode
from relagent.agents.protocols import Agent, Decision, Environment, Percept, Transition
from relagent.agents.tracking import FactTracker
from relagent.logic.formulas import Fact
from relagent.pddl.model import Problem
from relagent.pddl.traces import Situation, Trace, value_changes


def record(
    environment: Environment,
    agent: Agent,
    seed: int = 0,
    task: Problem | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: float | None = None,
    observe: Observer = lambda decision, transition: None,
) -> tuple[Episode, Trace]:
    """Run an episode and keep its trace: what the agent perceived, which may not be the whole state."""
    recorder = _Recorder()

    def observe_both(decision: Decision | None, transition: Transition) -> None:
        recorder.note(decision, transition.percept)
        observe(decision, transition)

    episode = run_episode(environment, agent, seed, task, max_steps, time_limit, observe_both)
    return episode, recorder.trace(episode.problem)


class _Recorder:
    def __init__(self) -> None:
        self._tracker = FactTracker()
        self._situations: list[Situation] = []
        self._first: tuple[Fact, ...] = ()
        self._first_values: Mapping[Fact, float] = {}
        self._values: Mapping[Fact, float] = {}

    def note(self, decision: Decision | None, percept: Percept) -> None:
        adds, deletes = self._tracker.follow(percept)
        if decision is None:
            self._first, self._first_values = adds, percept.values
            self._situations.append(Situation())
        else:
            before = self._situations.pop()
            self._situations += [
                replace(
                    before, pursuing=decision.pursuing, rejected=decision.rejected, action=decision.action
                ),
                Situation(adds, deletes, value_changes(self._values, percept.values)),
            ]
        self._values = percept.values

    def trace(self, task: Problem) -> Trace:
        values = dict(self._first_values)
        problem = replace(task, init=self._first, function_values=values, minimises_cost=False)
        return Trace(problem, tuple(self._situations))
