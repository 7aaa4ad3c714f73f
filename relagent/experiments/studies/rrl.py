"""Learning curves of relational reinforcement learning: Driessens et al. 2001, figures 4, 5 and 7."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from statistics import fmean

from relagent.agents.episodes import run_episode
from relagent.agents.protocols import Agent
from relagent.experiments.study import Measure, Parameter, Row, Study, StudyJob
from relagent.experiments.worlds import FIRST_TEST_SEED, in_turn, worlds_of
from relagent.learners.rrl.declarations import parse_declarations
from relagent.learners.rrl.language import LOOKAHEADS
from relagent.learners.rrl.learning import rrl, rrl_learner
from relagent.learners.rrl.settings import ALGORITHMS, RrlSettings
from relagent.simulators.protocol import KnowsOptimum, Simulator


def run(job: StudyJob) -> Iterator[Row]:
    parameters = job.parameters
    worlds = worlds_of(job.task, parameters["variants"])
    tests = worlds_of(job.task, parameters["test-variants"] or parameters["variants"])
    settings = RrlSettings(
        job.learner,
        min_sample=parameters["min-sample"],
        temperature=parameters["temperature"],
        p_learning=parameters["p-learning"],
        max_steps=parameters["max-steps"],
        lookahead=parameters["lookahead"],
        packs=parameters["packs"],
    )
    declarations = parse_declarations(parameters["declare"], worlds[0].domain)
    learner = rrl_learner(worlds, (), settings, declarations, job.seed)
    seconds, points = 0.0, parameters["points"]
    for point in range(1, points + 1):
        episode, start = parameters["episodes"] * point // points, time.perf_counter()
        agent = rrl(learner, episode - learner.progress.episodes).agent
        seconds += time.perf_counter() - start
        yield {
            "episode": episode,
            **_test(agent, tests, parameters["test-tasks"], settings.max_steps),
            "q_leaves": len(agent.q_tree.leaves()),
            "p_leaves": len(agent.p_tree.leaves()) if agent.p_tree else None,
            "seconds": seconds,
        }


def _test(agent: Agent, worlds: Sequence[Simulator], tasks: int, max_steps: int) -> Row:
    """Where the fewest steps are known, a task counts only if it is solved in those."""
    rewards = []
    for seed, world in in_turn(worlds, FIRST_TEST_SEED, tasks):
        world.reset(seed)
        limit = world.fewest_steps() if isinstance(world, KnowsOptimum) else max_steps
        rewards.append(run_episode(world, agent, seed, max_steps=limit).reward)
    known = isinstance(worlds[0], KnowsOptimum)
    return {"optimal": fmean(rewards) if known else None, "reward": None if known else fmean(rewards)}


_USUAL = RrlSettings()

STUDY = Study(
    run,
    learners=ALGORITHMS,
    parameters={
        "episodes": Parameter(1000, least=1),
        "points": Parameter(20, least=1),  # of the curve
        "variants": Parameter(()),  # options of the simulator; each episode draws one
        "test-variants": Parameter(()),
        "test-tasks": Parameter(200, least=1),
        "min-sample": Parameter(_USUAL.min_sample),
        "temperature": Parameter(_USUAL.temperature),
        "p-learning": Parameter(_USUAL.p_learning),
        "max-steps": Parameter(_USUAL.max_steps, least=1),
        "lookahead": Parameter(_USUAL.lookahead, LOOKAHEADS),
        "packs": Parameter(True),
        "declare": Parameter(""),
    },
    measures={
        "optimal": Measure("share of tasks solved in the fewest steps", share=True),
        "reward": Measure("reward in a task"),
        "q_leaves": Measure("leaves of the Q-tree"),
        "p_leaves": Measure("leaves of the P-tree"),
        "seconds": Measure("seconds of learning", timed=True),
    },
    needs=("simulator",),
    axis="episode",
    quick={"episodes": 200, "points": 4, "test-tasks": 30, "min-sample": 50, "p-learning": 100},
)
