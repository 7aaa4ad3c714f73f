"""A small irrigation network with the shape of the examples in Rao et al. (2010)."""

import pytest

from relagent.learners.repair.job import Job
from relagent.pddl.folders import load_evidence
from relagent.pddl.model import Attempt, Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem, read_domain

DOMAIN = """
(define (domain irrigation)
  (:requirements :adl :derived-predicates)
  (:types valve port pipe)
  (:constants left right - port)
  (:predicates (pump ?v - valve) (open ?v - valve) (burst ?p - pipe) (rusty ?v - valve)
               (fitted ?p - pipe ?v - valve ?o - port) (faces ?v - valve ?o - port ?w - valve ?i - port)
               (flows ?v - valve ?o - port ?w - valve ?i - port) (leaks ?v - valve)
               (straining ?v - valve) (wet ?p - pipe))
  {rules}
  (:action trip
    :parameters ()
    :precondition (exists (?v - valve) {witness})
    :effect (forall (?v - valve) (when (straining ?v) (not (open ?v)))))
  (:action shut
    :parameters (?v - valve)
    :precondition (and (open ?v) (forall (?w - valve) (imply (pump ?w) (not (straining ?w)))))
    :effect (not (open ?v)))
  (:action turn-on
    :parameters (?v - valve)
    :precondition (and (not (open ?v)) (not (exists (?w - valve) (and (pump ?w) (straining ?w)))))
    :effect (open ?v)))
"""

# `rusty` is one condition too many, `leaks` has no rule, the first rule of `wet` is false,
# and the second forgets that the valve must be open.
FAULTY_RULES = """
  (:derived (flows ?v - valve ?o - port ?w - valve ?i - port)
    (and (open ?v) (rusty ?v)
         (or (and (= ?o left) (faces ?v right ?w ?i))
             (and (= ?o right) (faces ?v left ?w ?i))
             (exists (?u - valve ?a ?b - port)
               (and (flows ?v ?o ?u ?a) (open ?u) (not (= ?a ?b)) (faces ?u ?b ?w ?i))))))
  (:derived (straining ?v - valve) (and (pump ?v) (leaks ?v)))
  (:derived (wet ?p - pipe) (burst ?p))
  (:derived (wet ?p - pipe)
    (exists (?v - valve)
      (or (and (pump ?v) (or (fitted ?p ?v left) (fitted ?p ?v right)))
          (exists (?s - valve ?o - port)
            (and (pump ?s)
                 (or (and (fitted ?p ?v left) (flows ?s ?o ?v right))
                     (and (fitted ?p ?v right) (flows ?s ?o ?v left))))))))
"""

# north -a- gate -b- tap -c- south, with a burst in a.
PROBLEM = """
(define (problem field) (:domain irrigation)
  (:objects north south gate tap - valve a b c - pipe)
  (:init (pump north) (pump south) (open north) (open south) (open gate) (open tap) (burst a)
         (fitted a north right) (fitted a gate left) (fitted b gate right) (fitted b tap left)
         (fitted c tap right) (fitted c south left)
         (faces north right gate left) (faces gate left north right)
         (faces gate right tap left) (faces tap left gate right)
         (faces tap right south left) (faces south left tap right))
  (:goal (and (wet b) (wet c) (forall (?v - valve) (imply (pump ?v) (not (straining ?v)))))))
"""


@pytest.fixture(scope="session")
def irrigation():
    """`irrigation(rules, witness, steps)` is a job with one plan. `trip` needs a `witness`."""

    def job(
        rules=FAULTY_RULES,
        witness="(and (pump ?v) (straining ?v))",
        steps=("trip", "shut gate", "turn-on south"),
    ):
        domain = parse_domain(DOMAIN.format(rules=rules, witness=witness))
        plan = Plan(tuple(Step(step.split()[0], tuple(step.split()[1:])) for step in steps))
        return Job(domain, [Attempt(parse_problem(PROBLEM, domain), plan)])

    return job


@pytest.fixture(scope="session")
def labelled():
    """`labelled(predicates, rules, objects, facts, p=(true, false))`: a job with just those examples."""

    def job(predicates, rules, objects, facts, **labels):
        actions, steps = "", []
        for name, sides in labels.items():
            atom = f"({name} ?x)"
            for verb, condition, members in zip(("yes", "no"), (atom, f"(not {atom})"), sides, strict=True):
                actions += f"(:action {verb}-{name} :parameters (?x) :precondition {condition} :effect (and))"
                steps += [Step(f"{verb}-{name}", (member,)) for member in members]
        domain = parse_domain(
            f"(define (domain d) (:constants k) (:predicates {predicates}) {rules} {actions})"
        )
        problem = f"(define (problem p) (:domain d) (:objects {objects}) (:init {facts}) (:goal (and)))"
        return Job(domain, [Attempt(parse_problem(problem, domain), Plan(tuple(steps)))])

    return job


@pytest.fixture(scope="session")
def grid_job(checkout):
    domain = read_domain(checkout / "domains/power-grid/domain.pddl")
    plans = checkout / "plans/power-grid"
    return Job(domain, *load_evidence(domain, plans, invalid=plans / "invalid"))
