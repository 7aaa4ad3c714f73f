"""Agents of the kind `skills`, for `run`, `check` and `export`."""

from relagent.agents.kinds import Kind
from relagent.learners.skills.formats.forms import skills_dot, skills_text
from relagent.learners.skills.formats.hddl import skills_hddl
from relagent.learners.skills.formats.skill_file import read_skill_agent

KIND = Kind(read_skill_agent, {"text": skills_text, "dot": skills_dot, "hddl": skills_hddl})
