from functools import cache

import pytest

from relagent.examples import find_example
from relagent.learners.repair.job import Job
from relagent.pddl.folders import load_evidence
from relagent.pddl.reader import read_domain


@pytest.fixture(scope="session")
def true_job():
    """`true_job(name)` has the true rules of a bundled example, and all its plans."""

    @cache
    def job(name):
        example = find_example(name)
        domain = read_domain(example.domain.with_name("reference.pddl"))
        return Job(domain, *load_evidence(domain, example.plans, invalid=example.plans / "invalid"))

    return job
