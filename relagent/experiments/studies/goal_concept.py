"""The selection of one goal, from random situations: Könik and Laird 2006, figures 11 and 12."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from random import Random
from statistics import fmean
from typing import NamedTuple

from relagent.agents.protocols import Percept
from relagent.errors import InputError
from relagent.experiments.study import Measure, Parameter, Row, Study, StudyJob
from relagent.experiments.worlds import FIRST_TEST_SEED, judge_of, world_of
from relagent.learners.goals.episodic import EpisodicDatabase, selecting
from relagent.learners.goals.examples import HEURISTIC, LabelledMoment, tabulated
from relagent.learners.goals.hierarchy import Operator, vocabulary
from relagent.learners.goals.outline import GoalEdge, Outline
from relagent.learners.goals.samples import Moment
from relagent.learners.goals.theories import ConceptTheory, learn_theory
from relagent.logic.formulas import Fact
from relagent.pddl.model import Domain, Problem
from relagent.pddl.traces import Situation, Trace, fact_changes
from relagent.planning.task import objects_of
from relagent.simulators.protocol import Simulator

_STARTS = 400  # tasks looked through for the places where one can begin

Place = frozenset[Fact]


class Visit(NamedTuple):
    """The agent is somewhere and pursues a parent goal, under which the expert accepts some goals."""

    place: Place
    parent: Fact
    right: Sequence[Fact]


def run(job: StudyJob) -> Iterator[Row]:
    parameters, random = job.parameters, Random(f"goal-concept {job.seed}")
    world = world_of(job.task)
    edge = GoalEdge(parameters["parent"], Operator(parameters["goal"]))
    places = _places(world, parameters["moving"])
    problem, scenes = _scenes(world, random.randrange(FIRST_TEST_SEED), places, edge)
    if not any(scene.right for scene in scenes):
        raise InputError(f"the expert accepts the {edge} nowhere; check 'goal', 'parent' and 'moving'")
    positives = parameters["positives"]
    negatives = positives * parameters["negatives-each"] if job.learner == "true-negatives" else 0
    start = time.perf_counter()
    theory = _learn(world.domain, problem, scenes, edge, positives, negatives, random)
    seconds = time.perf_counter() - start
    first = FIRST_TEST_SEED + job.seed * parameters["test-maps"]
    accuracy = fmean(
        overlap
        for seed in range(first, first + parameters["test-maps"])
        for overlap in _overlaps(world.domain, *_scenes(world, seed, places, edge), theory)
    )
    yield {
        "accuracy": accuracy,
        "exact": float(accuracy == 1),
        "literals": sum(len(clause.literals) for clause in theory.clauses),
        "seconds": seconds,
    }


def _places(world: Simulator, moving: Collection[str]) -> list[Place]:
    starts = (world.reset(seed).percept.facts for seed in range(_STARTS))
    return sorted({frozenset(fact for fact in facts if fact[0] in moving) for facts in starts}, key=sorted)


def _scenes(
    world: Simulator, seed: int, places: Sequence[Place], edge: GoalEdge
) -> tuple[Problem, list[Visit]]:
    """A map without the agent, and on it each place with each parent goal."""
    moving = frozenset[Fact]().union(*places)
    facts = frozenset(world.reset(seed).percept.facts) - moving
    expert, scenes = judge_of(world), []
    expert.start(world.domain, world.problem, seed)
    for place in places:
        percept = Percept(facts | place)
        for parent in expert.acceptable_goals(percept, ()):
            if parent[0] == edge.parent:
                goals = expert.acceptable_goals(percept, (parent,))
                scenes.append(Visit(place, parent, [goal for goal in goals if goal[0] == edge.operator.name]))
    return replace(world.problem, init=tuple(sorted(facts))), scenes


def _tour(problem: Problem, scenes: Sequence[Visit]) -> Trace:
    """One trace that jumps from scene to scene, so that the map is stored once."""
    jumps = (Situation(*fact_changes(before.place, after.place)) for before, after in pairwise(scenes))
    return Trace(replace(problem, init=(*problem.init, *sorted(scenes[0].place))), (Situation(), *jumps))


def _learn(
    domain: Domain,
    problem: Problem,
    scenes: Sequence[Visit],
    edge: GoalEdge,
    positives: int,
    negatives: int,
    random: Random,
) -> ConceptTheory:
    """With no true negatives, the learner makes its heuristic ones."""
    shown = random.choices([scene for scene in scenes if scene.right], k=positives)
    chosen = [(scene, random.choice(scene.right)) for scene in shown]
    goals = _goals_like(chosen[0][1], domain, problem)
    wrong = [(scene, goal) for scene in scenes for goal in goals if goal not in scene.right]
    refused = random.choices(wrong, k=negatives) if wrong else []
    tour = _tour(problem, [scene for scene, _ in (*chosen, *refused)])
    # The outline takes the goals' types from their use, so it needs to see one.
    first = Situation(pursuing=(shown[0].parent, chosen[0][1]))
    outline = Outline(domain, [replace(tour, situations=(first, *tour.situations[1:]))])
    cases = [
        LabelledMoment(
            Moment(0, selecting(at)), scene.parent[1:], right=goal[1:], others="" if negatives else HEURISTIC
        )
        for at, (scene, goal) in enumerate(chosen)
    ]
    cases += [
        LabelledMoment(Moment(0, selecting(at)), scene.parent[1:], wrong=goal[1:])
        for at, (scene, goal) in enumerate(refused, len(chosen))
    ]
    examples = tabulated(outline, edge, cases, outline.visible(edge, beliefs=False))
    return learn_theory(examples, vocabulary(domain, outline.goals), random)


def _goals_like(sample: Fact, domain: Domain, problem: Problem) -> list[Fact]:
    """All goals with the name of the sample, and arguments of the same types."""
    objects, types = objects_of(domain, problem), {**domain.constants, **problem.objects}
    return [(sample[0], *args) for args in product(*(objects.of(types[arg]) for arg in sample[1:]))]


def _overlaps(
    domain: Domain, problem: Problem, scenes: Sequence[Visit], theory: ConceptTheory
) -> Iterator[float]:
    """For each scene, the intersection over the union of the rule's goals and the expert's; 1 for none."""
    episode, inputs = EpisodicDatabase(domain, _tour(problem, scenes)), theory.examples.inputs
    selected: list[set[tuple[str, ...]]] = [set() for _ in scenes]
    for clause in theory.clauses:
        for row, stretches in episode.ranges(clause.formula, theory.examples.columns).items():
            for at in (at for stretch in stretches for at in stretch):
                if row[:inputs] == scenes[at].parent[1:]:
                    selected[at].add(row[inputs:])
    for scene, own in zip(scenes, selected, strict=True):
        right = {goal[1:] for goal in scene.right}
        yield len(own & right) / len(own | right) if own or right else 1.0


STUDY = Study(
    run,
    learners=("true-negatives", "heuristic-negatives"),
    parameters={
        "goal": Parameter("go-to-door"),
        "parent": Parameter("get-item"),  # a goal of the top
        "moving": Parameter(("current-room", "at-node")),  # the predicates that say where the agent is
        "positives": Parameter(40, least=1),
        "negatives-each": Parameter(4, least=1),  # true ones, for each positive
        "test-maps": Parameter(6, least=1),
    },
    measures={
        "accuracy": Measure("intersection over union", share=True),
        "exact": Measure("share of runs without an error", share=True),
        "literals": Measure("literals of the concept"),
        "seconds": Measure("seconds of learning", timed=True),
    },
    needs=("simulator",),
    quick={"positives": 20, "test-maps": 2},
)
