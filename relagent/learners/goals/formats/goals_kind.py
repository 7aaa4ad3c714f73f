"""Agents of the kind `goals`, for `run`, `check` and `export`."""

from relagent.agents.kinds import Kind
from relagent.learners.goals.formats.forms import goals_dot, goals_prolog, goals_text
from relagent.learners.goals.formats.hddl import goals_hddl
from relagent.learners.goals.formats.hierarchy_file import read_goal_agent

KIND = Kind(
    read_goal_agent, {"text": goals_text, "dot": goals_dot, "prolog": goals_prolog, "hddl": goals_hddl}
)
