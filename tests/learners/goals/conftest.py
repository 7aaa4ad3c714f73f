from pathlib import Path

import pytest

from relagent.agents.agent_file import parse_agent
from relagent.pddl.reader import read_domain


@pytest.fixture(scope="session")
def chores():
    """`chores(sections)` is an agent for the sample domain, with the goals `clean` and `tidy` declared."""
    domain = read_domain(Path(__file__).parent / "samples" / "chores.pddl")
    header = "(define (agent a) (:format 1) (:kind goals) (:domain chores)"
    goals = "(:goal (clean ?t - thing)) (:goal (tidy ?t - thing))"
    return lambda sections: parse_agent(f"{header} {goals}\n{sections})", domain)
