"""The paper's cycle (figure 2): learn from demonstrations, then again after each review of the agent."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from relagent.agents.agent_file import read_agent
from relagent.agents.episodes import Ending, run_episode
from relagent.agents.protocols import Agent, Environment
from relagent.budget import Budget
from relagent.errors import InputError, Location, Notice
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.hierarchy import Hierarchy
from relagent.learners.goals.learning import GoalLearning, learn_goals
from relagent.learners.goals.person import Ask, Person, Tell
from relagent.learners.goals.reviews import Expert, Review, ScriptedExpert, manages_alone, review
from relagent.learners.imitation.learning import does_as_well
from relagent.learners.imitation.teachers import from_traces
from relagent.pddl.model import Problem
from relagent.pddl.traces import Trace
from relagent.simulators.protocol import HasExpert, Judges

_MOST_EVALUATED = 100  # problems


class GoalTrainer:
    """An agent with goals, learned from traces and again after each review. `result` is the latest.

    Traces without annotations are left out, and `notices` say so.
    """

    result: GoalLearning

    def __init__(
        self, world: Environment, traces: Sequence[Trace], every_concept: bool = False, seed: int = 0
    ) -> None:
        self.world, self._every_concept, self._seed = world, every_concept, seed
        self.traces, self.notices = _usable(traces)
        self._learned = False

    def learn(
        self, time_limit: float | None = None, on_concept: Callable[[str], None] = lambda text: None
    ) -> None:
        """From all traces so far. An earlier agent stays if this is cut short and not shown to do as well."""
        new = learn_goals(
            self.world.domain, self.traces, self._every_concept, time_limit, self._seed, on_concept
        )
        doubtful = self._learned and (new.interrupted or new.out_of_time)
        if doubtful and not self._does_as_well(new.hierarchy, GoalAgent(self.result.hierarchy)):
            new = replace(self.result, out_of_time=new.out_of_time, interrupted=new.interrupted)
        self.result, self._learned = new, True

    def reviews(
        self,
        tasks: Iterable[tuple[int, Problem | None]],
        ask: Ask,
        tell: Tell,
        person: bool = False,
        only_failures: bool = False,
    ) -> Iterator[Review]:
        """Let the agent act on each task, a seed with its problem if it has one, and have it judged.

        The world's expert judges, unless it cannot or a `person` is to, through `ask` and `tell`. Each review
        with a verdict joins the traces and is yielded, for the caller to save it and to `learn` again.
        """
        world = self.world
        script = world.expert() if isinstance(world, HasExpert) and not person else None
        human = Person(world, self.result.hierarchy.goals, ask, tell)
        expert: Expert = ScriptedExpert(script) if isinstance(script, Judges) else human
        for seed, task in tasks:
            if self.result.interrupted:
                break
            if only_failures and manages_alone(world, self.result.hierarchy, seed, task):
                continue
            done = review(world, self.result.hierarchy, expert, seed, task)
            if human.interrupted:
                self.interrupt()
            if done.trace.steps or done.rejections:
                self.traces.append(done.trace)
                yield done
            if done.stopped:
                break

    def interrupt(self) -> None:
        """Mark the result as cut short by Ctrl-C."""
        self.result = replace(self.result, interrupted=True)

    def may_replace(self, file: Path) -> bool:
        """Unless the file holds an agent for this domain, and the result is not shown to do as well."""
        try:
            standing = read_agent(file, self.result.hierarchy.domain)
        except InputError:
            return True
        return self._does_as_well(self.result.hierarchy, standing)

    def evaluate(self, time_limit: float | None = None) -> list[bool]:
        """Whether the agent solves each problem that the expert did, as far as the time goes."""
        world, agent, budget, solved = self.world, GoalAgent(self.result.hierarchy), Budget(time_limit), []
        can_act = world.has_model and world.domain.models_actions
        for trace in self.result.solved[:_MOST_EVALUATED] if can_act else ():
            steps = 10 * len(trace.steps) + 20
            episode = run_episode(world, agent, task=trace.problem, max_steps=steps, time_limit=budget.left)
            if episode.ending is Ending.TIME_LIMIT:
                break
            solved.append(episode.solved)
        return solved

    def _does_as_well(self, hierarchy: Hierarchy, standing: Agent) -> bool:
        domain = hierarchy.domain
        try:
            return does_as_well(GoalAgent(hierarchy), standing, domain, from_traces(domain, self.traces))
        except InputError:  # too large to compare on
            return False


def _usable(traces: Sequence[Trace]) -> tuple[list[Trace], list[Notice]]:
    """A trace without annotations would teach the agent to act with no goal, which the others contradict."""
    if not any(trace.steps for trace in traces):
        raise InputError("expected at least one step of the expert to learn from, found none")
    bare = [trace for trace in traces if trace.steps and not any(s.pursuing for s in trace.situations)]
    if len(bare) == sum(bool(trace.steps) for trace in traces):
        message = "no trace has a :pursuing section, so the agent gets no goals; `imitate` suits such data"
        return list(traces), [Notice(message)]
    message = "the trace has no :pursuing section, and is left out"
    kept = [trace for trace in traces if not any(trace is other for other in bare)]
    return kept, [Notice(message, Location(trace.path)) for trace in bare]
