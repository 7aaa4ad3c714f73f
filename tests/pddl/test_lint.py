from dataclasses import replace

import pytest

from relagent.pddl.lint import DerivedPredicate, lint
from relagent.pddl.reader import parse_domain, parse_problem

FIRST_RULE_LINE = 6


def domain_with(*rules):
    return parse_domain(
        "\n".join(
            [
                "(define (domain d) (:requirements :adl :derived-predicates)",
                "(:predicates (edge ?x ?y) (lit ?x) (q ?x) (r ?x) (same ?x ?y)",
                "  (p ?x))",
                "(:action light :parameters (?x) :effect (lit ?x))",
                "; (:derived (p ?x) (in a comment))",
                *(f"(:derived {rule})" for rule in rules),
                ")",
            ]
        )
    )


def messages(domain, goal=None, init=""):
    text = f"(define (problem t) (:domain d) (:objects a) (:init {init}) (:goal {goal}))"
    return [notice.message for notice in lint(domain, [parse_problem(text, domain)] if goal else []).notices]


def test_strata_and_mutual_recursion():
    domain = domain_with("(r ?x) (not (p ?x))", "(p ?x) (q ?x)", "(q ?x) (p ?x)", "(q ?x) (lit ?x)")
    assert lint(domain).derived == (
        DerivedPredicate("p", rules=1, stratum=0, cycle=("p", "q"), uses=("q",)),
        DerivedPredicate("q", rules=2, stratum=0, cycle=("p", "q"), uses=("p",)),
        DerivedPredicate("r", rules=1, stratum=1, cycle=(), uses=("p",)),
    )


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("(q ?x) (exists (?y) (lit ?y))", "never uses ?x"),
        ("(q ?x) (forall (?y) (lit ?x))", "never uses ?y"),
        ("(q ?x) (exists (?x) (lit ?x))", "never uses ?x"),
        ("(p ?x) (lit ?x)", "repeats an earlier one"),
    ],
)
def test_an_odd_rule_is_reported_at_its_line(rule, words):
    [notice] = lint(domain_with("(p ?x) (lit ?x)", rule)).notices
    assert words in notice.message
    assert notice.location.line == FIRST_RULE_LINE + 1


@pytest.mark.parametrize("rule", ["(same ?x ?x) (and)", "(p ?x) (forall (?y) (imply (edge ?x ?y) (p ?y)))"])
def test_a_sound_rule_is_left_alone(rule):
    assert messages(domain_with(rule)) == []


def test_recursion_without_a_base_case_is_reported_at_the_declaration():
    [notice] = lint(domain_with("(p ?x) (exists (?y) (and (edge ?x ?y) (p ?y)))")).notices
    assert notice.message.startswith("'p' never holds")
    assert (notice.location.line, notice.location.column) == (3, 3)


def test_only_problems_can_show_that_nothing_sets_a_predicate():
    domain = domain_with("(p ?x) (and (lit ?x) (edge ?x ?x))")
    assert messages(domain) == []
    assert messages(domain, "(p a)", init="(edge a a)") == []
    [message] = messages(domain, "(p a)")
    assert message.startswith("'edge' is tested, but no rule")


def test_a_predicate_is_used_only_if_a_goal_or_an_action_depends_on_it():
    domain = domain_with("(p ?x) (q ?x)", "(q ?x) (lit ?x)")
    assert messages(domain, "(p a)") == []
    assert [message[:14] for message in messages(domain, "(lit a)")] == ["'p' is derived", "'q' is derived"]


def test_a_domain_built_in_memory_is_linted_without_places():
    [notice] = lint(replace(domain_with("(p ?x) (p ?x)"), source=None)).notices
    assert notice.location is None
