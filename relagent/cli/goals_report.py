"""What `learn-goals` says of its result."""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path

from relagent.agents.episodes import Ending, run_episode
from relagent.agents.protocols import Environment
from relagent.cli.messages import explain, warn
from relagent.cli.output import write_json
from relagent.errors import Notice
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.formats.hierarchy_file import write_hierarchy
from relagent.learners.goals.learning import GoalLearning
from relagent.pddl.syntax import counted
from relagent.pddl.traces import Trace

_MOST_REHEARSED = 100  # problems


def report(
    result: GoalLearning,
    traces: Sequence[Trace],
    solved: Sequence[bool],
    as_json: bool,
    file: Path | None,
) -> bool:
    """Whether all is well. `solved` comes from `rehearse`, and `file` holds the agent."""
    hierarchy, cut_short = result.hierarchy, result.interrupted or result.out_of_time
    complaints = [finding.complaint for finding in result.findings if finding.complaint]
    warn(Notice(complaint) for complaint in complaints)
    sizes = (
        counted(len(hierarchy.goals), "goal"),
        counted(len(hierarchy.rules), "rule"),
        counted(len(traces), "trace"),
    )
    explain("{} and {} from {}".format(*sizes) + (f"; wrote {file}" if file else ""))
    if solved:
        explain(f"the agent solves {sum(solved)} of {counted(len(solved), 'training problem')}")
    if as_json:
        summary = {
            "traces": len(traces),
            "goals": list(hierarchy.goals),
            "rules": len(hierarchy.rules),
            "concepts": [finding.summary() for finding in result.findings],
            "problems": len(solved),
            "solved": sum(solved),
            "out_of_time": result.out_of_time,
            "interrupted": result.interrupted,
        }
        write_json(summary | ({} if file else {"agent": write_hierarchy(hierarchy)}))
    return cut_short or (all(solved) and not any(finding.misfits for finding in result.findings))


def rehearse(result: GoalLearning, world: Environment, deadline: float) -> list[bool]:
    """Whether the agent solves each problem that the expert did, as far as the time goes."""
    solved, agent = [], GoalAgent(result.hierarchy)
    for trace in result.solved[:_MOST_REHEARSED] if world.has_model and world.domain.models_actions else ():
        steps, left = 10 * len(trace.steps) + 20, max(deadline - time.monotonic(), 1e-9)
        episode = run_episode(world, agent, task=trace.problem, max_steps=steps, time_limit=left)
        if episode.ending is Ending.TIME_LIMIT:
            break
        solved.append(episode.solved)
    return solved
