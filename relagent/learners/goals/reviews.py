"""The paper's second mode: the agent acts and proposes, and an expert accepts or rejects each proposal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from itertools import islice
from typing import Protocol

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Decision, Environment, Percept, Transition
from relagent.agents.recording import record
from relagent.learners.goals.agent import Frame, GoalAgent
from relagent.learners.goals.hierarchy import Choice, Hierarchy, Operator
from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.traces import Trace
from relagent.simulators.protocol import Judges

MOST_STEPS = 1_000
_MOST_PROPOSALS = 2  # in a row, before the expert is asked to name one


class Judgement(Enum):
    ACCEPT = "accept"
    REJECT = "reject"
    UP = "up"  # the goal that it was proposed under is wrong, or over
    STOP = "stop"


@dataclass(frozen=True)
class Question:
    percept: Percept
    actions: Callable[[], Sequence[Step]]
    parents: tuple[Fact, ...]


class Expert(Protocol):
    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None: ...

    def judge(self, question: Question, proposal: Choice) -> Judgement: ...

    def advise(self, question: Question) -> Choice | Judgement:
        """What to do, when the agent has nothing left to propose; or else UP or STOP."""


class ScriptedExpert:
    """An expert that judges by a simulator's script."""

    def __init__(self, script: Judges) -> None:
        self._script = script

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._script.start(domain, problem, seed)

    def judge(self, question: Question, proposal: Choice) -> Judgement:
        acceptable = self._acceptable(question)
        return (
            Judgement.ACCEPT if proposal in acceptable else Judgement.REJECT if acceptable else Judgement.UP
        )

    def advise(self, question: Question) -> Choice | Judgement:
        return next(iter(self._acceptable(question)), Judgement.UP)

    def _acceptable(self, question: Question) -> list[Choice]:
        goals = self._script.acceptable_goals(question.percept, question.parents)
        steps = self._script.acceptable_actions(question.percept, question.parents)
        choices = [Choice(Operator(goal[0]), goal[1:]) for goal in goals]
        return choices + [Choice(Operator(step.action, is_action=True), step.args) for step in steps]


@dataclass(frozen=True)
class Review:
    trace: Trace
    annotations: int  # each verdict on a goal, each goal named, and each action refused or named
    rejections: int
    stopped: bool


def review(
    world: Environment, hierarchy: Hierarchy, expert: Expert, seed: int = 0, task: Problem | None = None
) -> Review:
    """Let an agent with goals act for one episode while an expert judges its proposals.

    One episode. Its trace has what was accepted as `:pursuing`, and what was not as `:rejected`.
    """
    agent = _ReviewedAgent(hierarchy, expert)
    _, trace = record(world, agent, seed, task, MOST_STEPS)
    last = replace(trace.situations[-1], rejected=tuple(agent.rejected) if agent.stopped else ())
    trace = replace(trace, situations=(*trace.situations[:-1], last))
    rejections = sum(len(situation.rejected) for situation in trace.situations)
    return Review(trace, agent.annotations, rejections, agent.stopped)


def manages_alone(
    world: Environment, hierarchy: Hierarchy, seed: int = 0, task: Problem | None = None
) -> bool:
    """Whether the agent reaches the goal without passing through any state twice."""
    states: list[int] = []

    def note(_: Decision | None, transition: Transition) -> None:
        states.append(hash(frozenset(transition.percept.facts)))

    episode = run_episode(world, GoalAgent(hierarchy), seed, task, MOST_STEPS, observe=note)
    return episode.solved and (not world.deterministic or len(set(states)) == len(states))


class _ReviewedAgent(GoalAgent):
    """An agent that selects only what the expert accepts, and notes what was rejected."""

    def __init__(self, hierarchy: Hierarchy, expert: Expert) -> None:
        super().__init__(hierarchy)
        self._expert = expert
        self.annotations, self.stopped, self._steps = 0, False, 0
        self.rejected: list[tuple[Fact, ...]] = []

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        super().start(domain, problem, seed)
        self._expert.start(domain, problem, seed)

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        self._percept, self.rejected, self._steps = percept, [], self._steps + 1
        if not actions() or (decision := super().decide(percept, actions)) is None:
            return None
        chosen = (*decision.pursuing, (decision.action.action, *decision.action.args))
        rejected = (goals for goals in dict.fromkeys(self.rejected) if goals != chosen[: len(goals)])
        return replace(decision, rejected=tuple(rejected))

    def memory(self) -> int:
        return self._steps  # the expert may always find a way out

    def _select(self, among: Sequence[Choice] = ()) -> bool:
        depth = len(self.stack)
        while not self.stopped:
            last = self.stack[-1].choice
            if last and last.operator.is_action:
                return True
            parents = tuple(frame.choice.fact for frame in self.stack if frame.choice)
            answer = self._ask(
                Question(self._percept, self._offered, parents), among if len(self.stack) == depth else ()
            )
            if isinstance(answer, Choice):
                self.stack.append(Frame(answer))
            elif answer is Judgement.REJECT:
                return False
            elif answer is Judgement.UP and parents:
                self.rejected.append(parents)
                self.annotations += 1
                del self.stack[-1]
            else:
                self.stopped = True
        return False

    def _ask(self, question: Question, among: Sequence[Choice]) -> Choice | Judgement:
        """REJECT means that the expert wants none of the overriding goals, which `among` lists."""
        fresh = (c for c in self._proposals() if (*question.parents, c.fact) not in self.rejected)
        for choice in islice((c for c in fresh if not among or c in among), _MOST_PROPOSALS):
            verdict = self._expert.judge(question, choice)
            if verdict not in (Judgement.ACCEPT, Judgement.REJECT):
                return verdict
            self.annotations += verdict is Judgement.REJECT or not choice.operator.is_action
            if verdict is Judgement.ACCEPT:
                return choice
            self.rejected.append((*question.parents, choice.fact))
        if among:
            return Judgement.REJECT
        advice = self._expert.advise(question)
        self.annotations += isinstance(advice, Choice)
        return advice
