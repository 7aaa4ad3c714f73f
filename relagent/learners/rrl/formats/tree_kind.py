"""Agents of the kind `tree`, for `run`, `check` and `export`."""

from relagent.agents.kinds import Kind
from relagent.learners.rrl.formats.forms import tree_dot, tree_pddl, tree_prolog, tree_text
from relagent.learners.rrl.formats.tree_file import read_tree_agent

KIND = Kind(read_tree_agent, {"text": tree_text, "dot": tree_dot, "prolog": tree_prolog, "pddl": tree_pddl})
