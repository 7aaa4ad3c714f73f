"""Learning curves of teleoreactive skills, with and without easier tasks first: Choi and Langley 2005."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from random import Random

from relagent.errors import InputError
from relagent.experiments.study import Measure, Parameter, Row, Study, StudyJob
from relagent.learners.skills.skill_file import initial_program
from relagent.learners.skills.solver import Settings, Solution, Solver
from relagent.simulators.protocol import Simulator
from relagent.simulators.registry import make

TRANSFER, NO_TRANSFER, NO_LEARNING = "transfer", "no-transfer", "no-learning"
_TASK_SEEDS = 10**9


def run(job: StudyJob) -> Iterator[Row]:
    parameters = job.parameters
    if parameters["skills-alone"] and job.learner != TRANSFER:
        return  # nothing has been learned to act from
    world = _world(job, {})
    program = initial_program(world)
    settings = Settings(
        learn=job.learner != NO_LEARNING,
        search=parameters["search"],
        in_model=parameters["in-model"],
        cycles=parameters["cycles"],
        attempts=parameters["attempts"],
        seed=job.seed,
    )
    solver = Solver(world.domain, program, settings, world.has_model)
    training = _training(job, solver) if job.learner == TRANSFER else []
    if parameters["skills-alone"]:
        alone = replace(settings, learn=False, means_ends=False, search=False)
        solver = Solver(world.domain, program, alone, world.has_model)
    tests = _solutions(solver, world, Random(f"test {job.seed}"))
    shown = chain(training, tests) if parameters["show-training"] else tests
    solved = 0
    for trial, solution in enumerate(islice(shown, parameters["trials"]), 1):
        solved += solution.solved
        yield {
            "trial": trial,
            "solved": float(solution.solved),
            "solved_so_far": solved / trial,
            "cycles": solution.cycles,
            "solver_calls": solution.solver_calls,
            "steps": None if solution.steps is None else len(solution.steps),
        }


def _training(job: StudyJob, solver: Solver) -> list[Solution]:
    solutions: list[Solution] = []
    for number, stage in enumerate(job.parameters["curriculum"]):
        tasks = _solutions(solver, _world(job, _options(stage)), Random(f"training {job.seed} {number}"))
        solutions += islice(tasks, job.parameters["training-tasks"])
    return solutions


def _solutions(solver: Solver, world: Simulator, random: Random) -> Iterator[Solution]:
    """Of one new task after another. The tasks follow from `random` alone, so all learners get the same."""
    while True:
        seed = random.randrange(_TASK_SEEDS)
        world.reset(seed)
        yield solver.solve(world.problem, world, seed)


def _world(job: StudyJob, changes: Mapping[str, str]) -> Simulator:
    assert job.task.simulator is not None
    return make(job.task.simulator, {**job.task.settings, **changes})


def _options(stage: str) -> dict[str, str]:
    pairs = [word.partition("=") for word in stage.split()]
    if not all(option and value for option, _, value in pairs):
        raise InputError(f"expected a stage of the curriculum such as 'OPTION=VALUE ...', found '{stage}'")
    return {option: value for option, _, value in pairs}


STUDY = Study(
    run,
    learners=(TRANSFER, NO_TRANSFER, NO_LEARNING),
    parameters={
        "curriculum": Parameter(()),  # each stage is the simulator's options that differ from the task's
        "training-tasks": Parameter(20, least=1),  # in each stage
        "trials": Parameter(20, least=1),
        "show-training": Parameter(False),  # the training tasks are then the curve's first trials
        "skills-alone": Parameter(False),  # after training, neither solve problems nor learn
        "in-model": Parameter(True),
        "search": Parameter(False),
        "cycles": Parameter(Settings.cycles, least=1),
        "attempts": Parameter(Settings.attempts, least=1),
    },
    measures={
        "solved": Measure("share solved", share=True),
        "solved_so_far": Measure("share solved, of all trials so far", share=True),
        "cycles": Measure("cycles, of all attempts"),
        "solver_calls": Measure("calls of the problem solver"),
        "steps": Measure("steps of a solution"),
    },
    needs=("simulator",),
    axis="trial",
    quick={"trials": 5, "training-tasks": 5},
    code=("relagent.learners.skills", "relagent.simulators"),
)
