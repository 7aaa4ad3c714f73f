"""Learning the recursive `member` from labelled examples over random lists: Rao et al. 2010, figure 5."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from relagent.errors import InputError
from relagent.experiments.studies.derived import GIVEN, MEASURES, cross_validated
from relagent.experiments.study import Parameter, Row, Study, StudyJob
from relagent.learners.derived.algorithms import FROM_EXAMPLES
from relagent.learners.repair.job import Job
from relagent.pddl.model import Attempt, Plan, Problem, Step
from relagent.pddl.reader import parse_domain

MEMBER_THEORIES = {
    "incomplete": "(exists (?rest - list) (components ?l ?e ?rest))",
    "wrong": "(exists (?first - element ?rest - list) (components ?l ?first ?rest))",
}

# Labelled examples as a plan: each step needs its example to be true, or to be false.
_MEMBER_DOMAIN = """
(define (domain lists)
  (:requirements :adl :derived-predicates)
  (:types element list)
  (:predicates (components ?l - list ?first - element ?rest - list) (member ?e - element ?l - list))
  (:derived (member ?e - element ?l - list) {theory})
  (:action affirm :parameters (?e - element ?l - list) :precondition (member ?e ?l) :effect (and))
  (:action deny :parameters (?e - element ?l - list) :precondition (not (member ?e ?l)) :effect (and)))
"""
_ELEMENTS = tuple("abcdefgh")
_LONGEST_LIST = 5
MAX_EXAMPLES = 10_000  # well under the number of different ones, so that drawing them ends


def member_job(theory: str, size: int, seed: int) -> Job:
    """As many positive as negative examples, all different, over random lists."""
    if size > MAX_EXAMPLES:
        raise InputError(f"expected at most {MAX_EXAMPLES:,} examples, found {size:,}")
    random = Random(seed)
    examples: dict[tuple[str, str], None] = {}
    while len(examples) < size:
        items = random.sample(_ELEMENTS, random.randint(1, _LONGEST_LIST))
        pool = items if len(examples) % 2 else [element for element in _ELEMENTS if element not in items]
        examples[random.choice(pool), "".join(items)] = None
    lists = sorted({items[start:] for _, items in examples for start in range(len(items) + 1)})
    problem = Problem(
        "random-lists",
        "lists",
        dict.fromkeys(_ELEMENTS, ("element",)) | {f"list-{items}": ("list",) for items in lists},
        tuple(("components", f"list-{items}", items[0], f"list-{items[1:]}") for items in lists if items),
    )
    steps = (Step("affirm" if e in items else "deny", (e, f"list-{items}")) for e, items in examples)
    domain = parse_domain(_MEMBER_DOMAIN.format(theory=MEMBER_THEORIES[theory]))
    return Job(domain, [Attempt(problem, Plan(tuple(steps)))], seed=seed)


def run(job: StudyJob) -> Iterator[Row]:
    evidence = member_job(job.parameters["theory"], job.parameters["examples"], job.seed)
    yield cross_validated(evidence, job.learner, job.parameters["folds"], "example")


STUDY = Study(
    run,
    learners=(*FROM_EXAMPLES, GIVEN),
    parameters={
        "examples": Parameter(120, least=4, most=MAX_EXAMPLES),
        "theory": Parameter("incomplete", choices=tuple(MEMBER_THEORIES)),
        "folds": Parameter(4, least=2),
    },
    measures={name: MEASURES[name] for name in ("accuracy", "majority", "rules", "literals", "seconds")},
    quick={"examples": 40},
)
