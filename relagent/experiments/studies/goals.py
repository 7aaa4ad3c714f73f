"""Whole agents with goal hierarchies, from demonstrations and reviews: Könik and Laird 2006, section 4.2."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import cycle, islice
from random import Random
from statistics import fmean

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Decision, Percept
from relagent.agents.recording import record
from relagent.experiments.study import Measure, Parameter, Row, Study, StudyJob
from relagent.experiments.worlds import FIRST_TEST_SEED, in_turn, judge_of, worlds_of
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.hierarchy import Hierarchy
from relagent.learners.goals.learning import learn_goals
from relagent.learners.goals.regions import regions_of
from relagent.learners.goals.reviews import ScriptedExpert, manages_alone, review
from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem, Step
from relagent.pddl.traces import Trace
from relagent.simulators.protocol import Judges, Simulator

_GOOD_RATIO, _LIMIT_RATIO = 1.5, 3  # of the expert's steps


def run(job: StudyJob) -> Iterator[Row]:
    """The agent of a budget is learned from the whole episodes that the budget pays for."""
    parameters, course = job.parameters, _Course(job)
    tests = worlds_of(job.task, parameters["test-variants"] or parameters["variants"])
    first = FIRST_TEST_SEED + job.seed * parameters["test-tasks"]
    tasks = list(in_turn(tests, first, parameters["test-tasks"]))
    steps = [len(run_episode(world, judge_of(world), seed).steps) for seed, world in tasks]
    tested = cache(lambda episodes: _test(course.learned(episodes), tasks, steps))
    for budget in sorted(parameters["budgets"]):
        episodes = course.affordable(budget) if budget else course.opening()
        yield {
            "budget": budget,
            **tested(episodes),
            "annotations": sum(course.costs[:episodes]),
            "episodes": episodes,
        }


class _Course:
    """The episodes with the expert, made as they are needed. All learners get the same tasks."""

    def __init__(self, job: StudyJob) -> None:
        self._job, self._worlds = job, worlds_of(job.task, job.parameters["variants"])
        self._traces: list[Trace] = []
        self._learned: dict[int, Hierarchy] = {}
        self._lessons = self._teach()
        self.costs: list[int] = []  # the annotations of each episode so far

    def opening(self) -> int:
        """How many episodes the first demonstrations are."""
        traces: int = self._job.parameters["traces"]
        while len(self.costs) < traces:
            self.costs.append(next(self._lessons))
        return traces

    def affordable(self, budget: int) -> int:
        """How many whole episodes the budget pays for."""
        while sum(self.costs) < budget and (cost := next(self._lessons, None)) is not None:
            self.costs.append(cost)
        return max(n for n in range(len(self.costs) + 1) if sum(self.costs[:n]) <= budget)

    def learned(self, episodes: int) -> Hierarchy:
        if episodes not in self._learned:
            domain, traces = self._worlds[0].domain, self._traces[:episodes]
            self._learned[episodes] = learn_goals(domain, traces, seed=self._job.seed).hierarchy
        return self._learned[episodes]

    def _teach(self) -> Iterator[int]:
        """The annotations of each episode."""
        parameters, random = self._job.parameters, Random(f"goals {self._job.seed}")
        for world in islice(cycle(self._worlds), parameters["traces"] + parameters["more-tasks"]):
            seed, so_far = random.randrange(FIRST_TEST_SEED), len(self._traces)
            later = so_far >= parameters["traces"]
            if later and parameters["only-failures"] and manages_alone(world, self.learned(so_far), seed):
                continue
            if later and self._job.learner == "reviews":
                done = review(world, self.learned(so_far), ScriptedExpert(judge_of(world)), seed)
                trace, cost = done.trace, done.annotations
            else:
                trace = record(world, judge_of(world), seed)[1]
                cost = _goals_started(trace)
            self._traces.append(trace)
            yield cost


def _goals_started(trace: Trace) -> int:
    return sum(not p.choice.operator.is_action for p in regions_of(trace).tree() if p.choice)


def _test(hierarchy: Hierarchy, tasks: Sequence[tuple[int, Simulator]], expert_steps: Sequence[int]) -> Row:
    agent, solved, efficient = _Supervised(hierarchy), [], []
    for (seed, world), steps in zip(tasks, expert_steps, strict=True):
        agent.expert = judge_of(world)
        episode = run_episode(world, agent, seed, max_steps=_LIMIT_RATIO * steps)
        solved.append(episode.solved)
        efficient.append(episode.solved and len(episode.steps) <= _GOOD_RATIO * steps)
    return {
        "solved": fmean(solved),
        "efficient": fmean(efficient),
        "accepted": fmean(agent.verdicts) if agent.verdicts else None,
    }


class _Supervised(GoalAgent):
    """Acts alone, while the expert notes of each goal that it starts whether it would accept it."""

    expert: Judges

    def __init__(self, hierarchy: Hierarchy) -> None:
        super().__init__(hierarchy)
        self.verdicts: list[bool] = []

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        super().start(domain, problem, seed)
        self.expert.start(domain, problem, seed)
        self._pursuing: tuple[Fact, ...] = ()

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        decision = super().decide(percept, actions)
        goals = decision.pursuing if decision else ()
        for depth, goal in enumerate(goals):
            if goals[: depth + 1] != self._pursuing[: depth + 1]:
                self.verdicts.append(goal in self.expert.acceptable_goals(percept, goals[:depth]))
        self._pursuing = goals
        return decision


STUDY = Study(
    run,
    learners=("demonstrations", "reviews"),
    parameters={
        "traces": Parameter(1, least=1),  # the demonstrations that every learner begins with
        "budgets": Parameter((0,)),  # of annotations; 0 stands for just those demonstrations
        "only-failures": Parameter(False),
        "more-tasks": Parameter(100),
        "variants": Parameter(()),  # options of the simulator, taken in turn
        "test-variants": Parameter(()),
        "test-tasks": Parameter(50, least=1),
    },
    measures={
        "solved": Measure("share of tasks solved", share=True),
        "efficient": Measure(f"share solved in {_GOOD_RATIO} times the expert's steps", share=True),
        "accepted": Measure("share of selected goals that the expert accepts", share=True),
        "annotations": Measure("annotations used"),
        "episodes": Measure("episodes with the expert"),
    },
    needs=("simulator",),
    axis="budget",
    quick={"traces": 3, "test-tasks": 5},
)
