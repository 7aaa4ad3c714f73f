"""Keeping a `learn-goals` that was cut short from replacing a better agent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from relagent.agents.agent_file import read_agent
from relagent.agents.protocols import Agent
from relagent.errors import InputError
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.hierarchy import Hierarchy
from relagent.learners.goals.learning import GoalLearning
from relagent.learners.imitation.learning import does_as_well
from relagent.learners.imitation.teachers import from_traces
from relagent.pddl.traces import Trace


def may_replace(file: Path, hierarchy: Hierarchy, traces: Sequence[Trace]) -> bool:
    """Unless the file holds an agent for this domain, and the hierarchy is not shown to do as well."""
    try:
        standing = read_agent(file, hierarchy.domain)
    except InputError:
        return True
    return _does_as_well(hierarchy, standing, traces)


def no_worse(result: GoalLearning, earlier: GoalLearning, traces: Sequence[Trace]) -> GoalLearning:
    """The earlier agent, if the later one was cut short and is not shown to do as well."""
    cut_short = result.interrupted or result.out_of_time
    if not cut_short or _does_as_well(result.hierarchy, GoalAgent(earlier.hierarchy), traces):
        return result
    return replace(earlier, out_of_time=result.out_of_time, interrupted=result.interrupted)


def _does_as_well(hierarchy: Hierarchy, standing: Agent, traces: Sequence[Trace]) -> bool:
    domain = hierarchy.domain
    try:
        return does_as_well(GoalAgent(hierarchy), standing, domain, from_traces(domain, traces))
    except InputError:  # too large to compare on
        return False
