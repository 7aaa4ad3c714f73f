"""In a domain without types, how the places of predicates are used tells their sorts apart."""

import pytest

from relagent.learners.repair.evidence.sorts import Sorts
from relagent.learners.repair.job import Job
from relagent.logic.formulas import Atom
from relagent.pddl.reader import parse_domain

# Runners are numbered, so `earlier` can break a tie between them, and yet a runner is no lap.
RACE = parse_domain("""(define (domain race) (:requirements :adl :derived-predicates)
  (:predicates (succ ?a ?b) (ran ?r ?n) (fit ?r) (earlier ?a ?b) (ahead ?r ?s) (beats ?r ?s))
  (:derived (beats ?r ?s) (or (ahead ?r ?s) (earlier ?r ?s)))
  (:derived (earlier ?a ?b) (succ ?a ?b))
  (:derived (ahead ?r ?s) (exists (?n) (and (ran ?r ?n) (not (ran ?s ?n)))))
  (:action lap :parameters (?r ?n ?m)
    :precondition (and (fit ?r) (ran ?r ?n) (succ ?n ?m)) :effect (ran ?r ?m)))""")


@pytest.mark.parametrize(
    ("atom", "crossings"),
    [(Atom("fit", ("?s",)), 0), (Atom("ran", ("?s", "?k")), 0), (Atom("ran", ("?k", "?r")), 1)],
)
def test_a_runner_is_no_lap(atom, crossings):
    (rule,) = (rule for rule in RACE.rules if rule.head.predicate == "ahead")
    assert Sorts(Job(RACE, [])).crossings(rule, atom) == crossings
