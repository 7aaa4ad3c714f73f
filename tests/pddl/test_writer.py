import pddl
import pytest

from relagent.pddl.layout import formula_block, indented
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.requirements import required
from relagent.pddl.sexpr import MAX_DEPTH
from relagent.pddl.writer import write_domain, write_problem, write_rule
from tests.pddl.samples import DOMAIN, PROBLEM, small_domain

GREENHOUSE = parse_domain(DOMAIN)


@pytest.mark.parametrize(
    "text",
    [
        DOMAIN,
        "(define (domain empty))",
        small_domain(
            "(:types v - t v - u) (:constants k - t k - u m) (:predicates (w ?a - object ?b - (either t u)))"
        ),
        small_domain(
            "(:derived (r ?x - t ?x - t) (or)) (:derived (r c ?y - u) ()) (:derived (r ?y - u c) (and (s)))"
        ),
        small_domain("(:derived (s) (exists (?a - object ?b - t ?c) (forall () (r ?a ?c))))"),
        small_domain(
            "(:action a :parameters (?x) :effect (when (p ?x) (forall (?x) (when (s) (and (s) (p ?x))))))"
        ),
        small_domain(
            "(:functions (f ?x))"
            "(:action a :effect (and (increase (total-cost) (f c)) (increase total-cost 1e-7)))"
        ),
        small_domain(f"(:derived (s) {'(not ' * (MAX_DEPTH - 3)}(p c){')' * (MAX_DEPTH - 3)})"),
    ],
)
def test_a_domain_reads_back_equal_and_without_warnings(text):
    domain = parse_domain(text)
    again = parse_domain(write_domain(domain))
    assert again == domain
    assert [notice for notice in again.notices if "more than once" not in notice.message] == []


def test_a_problem_reads_back_equal():
    problem = parse_problem(PROBLEM.replace("hoe - tool", "hoe - tool stone"), GREENHOUSE)
    assert parse_problem(write_problem(problem, GREENHOUSE), GREENHOUSE) == problem


def test_layout_shows_the_structure():
    assert write_rule(GREENHOUSE.rules[2]).splitlines() == [
        "  (:derived (thriving ?b - bed)",
        "    (or (and (wet ?b) (weeded ?b))",
        "        (forall (?t - tank) (imply (pipe ?t ?b) (not (= ?t cistern))))))",
    ]
    assert indented(formula_block(GREENHOUSE.rules[1].body, 50), 50) == [
        " " * 50 + "(exists (?m - node)",
        " " * 50 + "  (and (pipe ?m ?n) (open ?m) (wet ?m)))",
    ]


@pytest.mark.parametrize(
    ("condition", "needs"),
    [
        ("(and (s))", ()),
        ("(not (s))", (":negative-preconditions",)),
        ("(not (= c c))", (":equality",)),
        ("(not (and (s)))", (":disjunctive-preconditions",)),
        ("(exists (?x) (forall (?y) (s)))", (":existential-preconditions", ":universal-preconditions")),
    ],
)
def test_requirements_are_those_used(condition, needs):
    domain = parse_domain(small_domain(f"(:action a :precondition {condition})"))
    assert required(domain) == (":strips", ":typing", *needs)


def test_other_tools_read_what_is_written(tmp_path, fast_downward):
    domain, problem = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
    domain.write_text(write_domain(GREENHOUSE))
    problem.write_text(write_problem(parse_problem(PROBLEM, GREENHOUSE), GREENHOUSE))
    assert len(pddl.parse_domain(domain).derived_predicates) == 3
    assert len(pddl.parse_problem(problem).objects) == 3
    assert "weeded(beans)" in fast_downward.translate(domain, problem)
