"""Agents of the kind `skills`: a program as text that people can write. See docs/skill-files.md."""

from __future__ import annotations

from pathlib import Path

from relagent.agents.agent_file import AgentFile, open_agent_file
from relagent.agents.protocols import Environment
from relagent.files import Source, read_source
from relagent.learners.skills.formats.reader import read_program
from relagent.learners.skills.formats.writer import write_skills
from relagent.learners.skills.interpreter.agent import SkillAgent
from relagent.learners.skills.model.program import SkillProgram
from relagent.pddl.model import Domain
from relagent.simulators.protocol import HasSkills

__all__ = ["initial_program", "initial_skills", "parse_skills", "read_skills", "write_skills"]


def read_skills(path: str | Path, domain: Domain | None = None) -> SkillProgram:
    """The skill program in an agent's file. Without a domain, the file's own copy of it is used."""
    return parse_skills(read_source(path), domain)


def parse_skills(text: str | Source, domain: Domain | None = None) -> SkillProgram:
    """The skill program in an agent's text. Without a domain, the text's own copy of it is used."""
    return read_program(open_agent_file(text, domain))


def initial_skills(environment: Environment) -> AgentFile | None:
    """The file that a simulator offers to start from, if it does."""
    domain = environment.domain
    return open_agent_file(environment.skills(), domain) if isinstance(environment, HasSkills) else None


def initial_program(environment: Environment) -> SkillProgram:
    """The skills that a world starts with: none in PDDL, where rules and actions serve as they are."""
    file = initial_skills(environment)
    return SkillProgram() if file is None else read_program(file)


def read_skill_agent(file: AgentFile) -> SkillAgent:
    return SkillAgent(read_program(file), file.domain, file.name)
