"""A study that costs nothing, to test all that is around studies."""

import sys
from types import ModuleType

import pytest

from relagent.experiments.studies import STUDIES
from relagent.experiments.study import Measure, Parameter, Study


@pytest.fixture
def toy(monkeypatch):
    """The study `toy`. `.calls` has the jobs that ran, and the learners in `.broken` fail."""
    module = ModuleType("toy_study")
    module.__file__, module.calls, module.broken = __file__, [], set()

    def run(job):
        module.calls.append(job)
        if job.learner in module.broken:
            raise ZeroDivisionError("no luck")
        for trial in (1, 2, 3):
            yield {
                "trial": trial,
                "cost": job.parameters["rate"] * trial + job.seed,
                "seconds": len(module.calls),
            }

    module.STUDY = Study(
        run,
        learners=("slow", "fast"),
        parameters={"rate": Parameter(1.0, least=-10), "sizes": Parameter((3, 4)), "note": Parameter("none")},
        measures={"cost": Measure("cost"), "seconds": Measure("seconds", timed=True)},
        needs=("domain", "simulator"),
        axis="trial",
        quick={"rate": 2.0},
    )
    monkeypatch.setitem(sys.modules, "toy_study", module)
    monkeypatch.setitem(STUDIES, "toy", "toy_study")
    return module


@pytest.fixture
def config(tmp_path):
    """Writes a config, beside a small `domain.pddl`, and gives its path."""
    (tmp_path / "domain.pddl").write_text("(define (domain tiny) (:predicates (lit)))")

    def write(text):
        (tmp_path / "sweep.yaml").write_text(text)
        return tmp_path / "sweep.yaml"

    return write
