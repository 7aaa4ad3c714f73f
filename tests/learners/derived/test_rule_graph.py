"""Activation sets."""

import pytest

from relagent.learners.derived.conjunctions import MOST_ALTERNATIVES
from relagent.learners.derived.focl import non_recursive_part
from relagent.learners.derived.rule_graph import RuleGraph, activation_sets
from relagent.logic.formulas import Atom, predicates_in
from relagent.pddl.reader import parse_domain
from relagent.planning.task import Task

DERIVED = {"flows", "leaks", "straining", "wet"}
WET = Atom("wet", ("?p",))


def texts(sets):
    return {frozenset(map(str, each.literals)) for each in sets}


def test_the_faulty_theory_has_seven_sets_at_depth_two_as_in_example_7(irrigation):
    found = activation_sets(RuleGraph(irrigation().domain.rules, DERIVED, 2), WET)
    opposite = {"left": "right", "right": "left"}
    through_one_valve = [
        {
            "(pump ?s)",
            "(open ?s)",
            "(rusty ?s)",
            f"(= ?o {inlet})",
            f"(faces ?s {opposite[inlet]} ?v {opposite[port]})",
            f"(fitted ?p ?v {port})",
        }
        for port in opposite
        for inlet in opposite
    ]
    direct = [{"(pump ?v)", f"(fitted ?p ?v {port})"} for port in opposite]
    assert len(found) == 7
    assert texts(found) == set(map(frozenset, [{"(burst ?p)"}, *direct, *through_one_valve]))


@pytest.mark.parametrize(("depth", "count"), [(0, 0), (1, 3), (3, 11)])
def test_depth_limits_the_unrolling_of_recursion(irrigation, depth, count):
    assert len(activation_sets(RuleGraph(irrigation().domain.rules, DERIVED, depth), WET)) == count


def test_a_predicate_without_a_rule_blocks_the_sets_above_it(irrigation):
    assert activation_sets(RuleGraph(irrigation().domain.rules, DERIVED, 3), Atom("straining", ("?v",))) == []


def test_focl_keeps_the_base_cases_of_a_recursive_predicate(irrigation):
    rules = irrigation().domain.rules
    found = activation_sets(non_recursive_part(rules, (), DERIVED), WET)
    assert found == activation_sets(RuleGraph(rules, DERIVED, 2), WET)


def test_the_sets_of_a_theory_with_forall_and_negation_mean_what_it_does(irrigation):
    job = irrigation("""
      (:derived (leaks ?v - valve) (exists (?p - pipe ?o - port) (and (fitted ?p ?v ?o) (burst ?p))))
      (:derived (straining ?v - valve) (not (leaks ?v)))
      (:derived (wet ?p - pipe) (forall (?v - valve ?o - port) (imply (fitted ?p ?v ?o) (straining ?v))))""")
    task = Task(job.domain, job.valid[0].problem)
    model = task.model([task.initial])
    (only,) = activation_sets(RuleGraph(job.domain.rules, DERIVED, 3), WET)
    assert predicates_in(only.body) == {"fitted", "burst"}
    assert {p for p in "abc" if model.holds(only.formula, {"?p": p})} == {"c"}
    assert set(model.facts("wet")) == {("c",)}


def test_disjunctions_are_not_multiplied_out_without_end():
    names = " ".join(f"(a{n}) (b{n})" for n in range(40))
    choices = " ".join(f"(or (a{n}) (b{n}))" for n in range(40))
    domain = parse_domain(f"(define (domain d) (:predicates (p) {names}) (:derived (p) (and {choices})))")
    assert len(activation_sets(RuleGraph(domain.rules, {"p"}, 2), Atom("p"))) == MOST_ALTERNATIVES
