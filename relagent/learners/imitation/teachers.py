"""The sources of observations: plans, traces, a stream of trace steps, and a simulator's expert.

Each episode gets a `Problem` object of its own, even where two have the same task.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import prod

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Agent, Decision, Environment, Transition
from relagent.agents.trace_files import stream_situations
from relagent.errors import InputError, LimitError, Location
from relagent.learners.imitation.observations import Observation
from relagent.logic.formulas import State
from relagent.pddl.model import Attempt, Domain, Problem, Step
from relagent.pddl.traces import Situation, Trace
from relagent.planning.replay import Failure, replay
from relagent.planning.task import Change, Task, World, tasks_for
from relagent.simulators.protocol import HasExpert

MAX_WELL_TYPED_ACTIONS = 10_000


def from_plans(domain: Domain, attempts: Sequence[Attempt]) -> Iterator[Observation]:
    """The steps of plans as observations.

    All plans are replayed by the call itself, so an invalid one is refused before anything is learned.
    """
    tasks = list(tasks_for(domain, (attempt.problem for attempt in attempts)))
    for task, attempt in zip(tasks, attempts, strict=True):
        if failure := replay(task, attempt.plan).failure:
            raise _invalid(attempt, failure)
    return (
        observation
        for task, attempt in zip(tasks, attempts, strict=True)
        for observation in along(task, attempt.plan.steps)
    )


def from_traces(domain: Domain, traces: Iterable[Trace]) -> Iterator[Observation]:
    """The steps of traces as observations."""
    for trace in traces:
        steps = _TraceReplay(domain, trace.problem, trace.path)
        yield from filter(None, map(steps.follow, trace.situations))


def from_stream(domain: Domain, lines: Iterable[str], name: str = "<stdin>") -> Iterator[Observation]:
    """The steps of a trace that is still being written, each as soon as its action has been read."""
    current, steps = None, None
    for problem, situation in stream_situations(lines, domain, name=name):
        if steps is None or problem is not current:
            current, steps = problem, _TraceReplay(domain, problem, name)
        if observation := steps.follow(situation):
            yield observation


def from_simulator(world: Environment, episodes: int, seed: int = 0) -> Iterator[Observation]:
    """The scripted expert on one task for each seed from `seed` on."""
    if not isinstance(world, HasExpert):
        raise InputError(f"the simulator of '{world.domain.name}' has no expert to imitate")
    for number in range(seed, seed + episodes):
        yield from _demonstration(world, world.expert(), number)


def _demonstration(world: Environment, expert: Agent, seed: int) -> Iterator[Observation]:
    states: list[tuple[State, tuple[Step, ...]]] = []

    def note(_: Decision | None, now: Transition) -> None:
        if not now.ended:
            states.append((frozenset(now.percept.facts), _in_order(world.actions())))

    episode = run_episode(world, expert, seed, observe=note)
    problem = replace(episode.problem)
    for (facts, available), step in zip(states, episode.steps, strict=False):
        yield Observation(problem, facts, step, available)


def _invalid(attempt: Attempt, failure: Failure) -> InputError:
    line = failure.step.line if failure.step else 0
    location = Location(attempt.plan.path or attempt.problem.name, line, 1, str(failure.step or ""))
    return InputError(f"expected a valid plan, found one that fails at {failure}", location)


def along(task: Task, steps: Iterable[Step]) -> Iterator[Observation]:
    world, problem, facts = World(task), replace(task.problem), frozenset(task.problem.init)
    for step in steps:
        named = step.args[: len(task.domain.actions[step.action].parameters)]  # less any :vars
        yield Observation(problem, facts, Step(step.action, named), _in_order(world.applicable()))
        facts = world.apply(step).applied_to(facts)


def _in_order(steps: Iterable[Step]) -> tuple[Step, ...]:
    return tuple(sorted(steps, key=lambda step: (step.action, step.args)))


class _TraceReplay:
    """Goes through the situations of one trace."""

    def __init__(self, domain: Domain, problem: Problem, path: str) -> None:
        task = Task(domain, problem)
        self._problem = replace(problem)
        self._facts: State = frozenset(problem.init)
        self._world = World(task) if domain.models_actions else None
        self._well_typed = () if self._world else _well_typed(task, path)

    def follow(self, situation: Situation) -> Observation | None:
        change = Change(situation.adds, situation.deletes, 0)
        self._facts = change.applied_to(self._facts)
        if self._world:
            self._world.make(change)
        if (step := situation.action) is None:
            return None
        available = _in_order(self._world.applicable()) if self._world else self._well_typed
        return Observation(self._problem, self._facts, Step(step.action, step.args), available)


def _well_typed(task: Task, path: str) -> tuple[Step, ...]:
    """Without preconditions, a trace does not tell which actions were on offer."""
    choices = {
        action.name: [task.objects.of(parameter.types) for parameter in action.parameters]
        for action in task.domain.actions.values()
    }
    if (count := sum(prod(map(len, each)) for each in choices.values())) > MAX_WELL_TYPED_ACTIONS:
        raise LimitError(
            f"expected at most {MAX_WELL_TYPED_ACTIONS:,} well-typed actions, found {count:,}; "
            "give the domain's actions preconditions and effects, or narrower types",
            Location(path or task.problem.name),
        )
    return _in_order(Step(name, args) for name, each in choices.items() for args in product(*each))
