"""Learning curves of teleoreactive skills, with and without easier tasks first: Choi and Langley 2005."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from random import Random

from relagent.experiments.study import Measure, Parameter, Row, Study, StudyJob
from relagent.experiments.worlds import world_of
from relagent.learners.skills.formats.skill_file import initial_program
from relagent.learners.skills.solver.solver import Settings, Solution, Solver
from relagent.simulators.protocol import Simulator

TRANSFER, NO_TRANSFER, NO_LEARNING = "transfer", "no-transfer", "no-learning"
_TASK_SEEDS = 10**9


def run(job: StudyJob) -> Iterator[Row]:
    parameters = job.parameters
    if parameters["skills-alone"] and job.learner != TRANSFER:
        return  # nothing has been learned to act from
    world = world_of(job.task)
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
        tasks = _solutions(solver, world_of(job.task, stage), Random(f"training {job.seed} {number}"))
        solutions += islice(tasks, job.parameters["training-tasks"])
    return solutions


def _solutions(solver: Solver, world: Simulator, random: Random) -> Iterator[Solution]:
    """Of one new task after another. The tasks follow from `random` alone, so all learners get the same."""
    while True:
        seed = random.randrange(_TASK_SEEDS)
        world.reset(seed)
        yield solver.solve(world.problem, world, seed)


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
)
