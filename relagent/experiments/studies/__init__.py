"""The studies, by name. To add one, write a module that exposes `STUDY` and give it a row here."""

from __future__ import annotations

from importlib import import_module

from relagent.experiments.study import Study

# Modules are named and not imported, so that a worker loads only the learner that it runs.
STUDIES = {
    "derived": "relagent.experiments.studies.derived",
    "faults": "relagent.experiments.studies.faults",
    "goal-concept": "relagent.experiments.studies.goal_concept",
    "goals": "relagent.experiments.studies.goals",
    "imitation": "relagent.experiments.studies.imitation",
    "member": "relagent.experiments.studies.member",
    "rrl": "relagent.experiments.studies.rrl",
    "skills": "relagent.experiments.studies.skills",
}


def find_study(name: str) -> Study:
    study: Study = import_module(STUDIES[name]).STUDY
    return study
