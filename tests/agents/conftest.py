from pathlib import Path

import pytest

from relagent.agents.agent_file import read_agent
from relagent.pddl.reader import read_domain, read_problem


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def courier(samples):
    return read_domain(samples / "domain.pddl")


@pytest.fixture(scope="session")
def two(samples, courier):
    return read_problem(samples / "two.pddl", courier)


@pytest.fixture
def policy(samples, courier):
    return read_agent(samples / "courier.agent", courier)


@pytest.fixture(scope="session")
def agent_text():
    """A courier's policy file with the given sections."""
    return lambda sections: f"(define (agent a) (:format 1) (:kind policy) (:domain courier)\n{sections})"
