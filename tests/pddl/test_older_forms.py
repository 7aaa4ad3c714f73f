"""PDDL 1.2's `:vars` and `:axiom`, and a declared `=`."""

from collections import Counter
from dataclasses import replace

import pytest

from relagent.errors import InputError
from relagent.pddl.model import Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.rewrite import rewrite
from relagent.pddl.writer import write_domain
from relagent.planning.replay import replay
from relagent.planning.task import Task

HEAD = """(in-package "PDDL")
(define (domain caves) (:requirements :strips :equality :domain-axioms)
  (:predicates (in ?c) (shaft ?c ?d) (lit ?c) (near ?c) (= ?x ?y))
"""
AXIOM = """  (:axiom :vars (?c ?d)
    :context (and (in ?c) ; where we stand
                  (shaft ?c ?d))
    :implies (near ?d))
"""
ACTIONS = """  (:action climb :parameters (?to) :vars (?from)
    :precondition (and (in ?from) (near ?to) (not (= ?from ?to)))
    :effect (and (not (in ?from)) (in ?to)))
  (:action light :vars (?c) :precondition (in ?c) :effect (lit ?c))
  (:action shout :parameters (?c) :vars (?d) :precondition (shaft ?c ?d) :effect (lit ?c)))
"""
DOMAIN = HEAD + AXIOM + ACTIONS
PROBLEM = """(define (problem deep) (:domain caves) (:objects a b c d)
  (:init (in a) (shaft a b) (shaft a d) (shaft b c) (= a a) (not (= a b)) MORE)
  (:goal (and (in c) (not (in a)) (not (in b)))))"""


def failure(*steps, more=""):
    domain = parse_domain(DOMAIN)
    plan = Plan(tuple(Step(name, tuple(args)) for name, *args in map(str.split, steps)))
    return replay(Task(domain, parse_problem(PROBLEM.replace("MORE", more), domain)), plan).failure


def test_the_domain_reads_without_warnings_and_is_written_equal():
    domain = parse_domain(DOMAIN)
    assert not domain.notices
    assert str(domain.rules[0]) == "(near ?d) <- (exists (?c) (and (in ?c) (shaft ?c ?d)))"
    assert parse_domain(write_domain(domain)) == domain


def test_a_step_may_leave_out_its_vars_or_list_them():
    assert failure("climb b", "climb c") is None
    assert failure("climb b a", "climb c") is None
    assert "(in d) is not met" in str(failure("climb b d"))
    assert "(near c) is not met" in str(failure("climb c"))


def test_several_bindings_must_agree_on_what_the_effects_use():
    assert failure("shout a", "climb b", "climb c") is None
    assert "(light a) and (light d)" in str(failure("light", more="(in d)"))
    assert failure("light d", "climb b a", "climb c b", more="(in d)") is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (":implies (near ?d)", "", "expected :implies"),
        (":implies (near ?d)", ":implies (not (near ?d))", "expected an atom"),
        (":vars (?from)", ":vars (?to)", "found the parameter"),
        ("(= ?x ?y)", "(= ?x)", "expected 2 arguments"),
    ],
)
def test_faults_are_located(old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_domain(DOMAIN.replace(old, new))
    assert caught.value.location.line > 2


def test_two_objects_cannot_be_given_as_equal():
    with pytest.raises(InputError, match="equal itself alone"):
        failure(more="(= b c)")


@pytest.mark.parametrize(
    "axiom",
    [
        AXIOM,
        "(:axiom always :implies (near ?d) :vars (?d))\n",
        "(:axiom :vars (?d) :context (exists (?c) (shaft ?c ?d)) :implies (near ?d))\n",
    ],
)
@pytest.mark.parametrize(
    "rules",
    [
        "",
        "(:derived (near ?d) (lit ?d))",
        "(:derived (near ?e) (exists (?c) (shaft ?e ?c)))",
        "(:derived (near ?d) (exists (?d) (lit ?d)))",
        "(:derived (near ?d) (exists (?c ?e) (and (in ?c) (shaft ?c ?e) (shaft ?e ?d))))",
        "(:derived (near ?d) (or (lit ?d) (exists (?c) (and (in ?c) (shaft ?c ?d)))))",
        AXIOM + "(:derived (near ?d) (lit ?d))",
    ],
)
def test_a_patched_axiom_reads_back(axiom, rules):
    domain, wanted = parse_domain(HEAD + axiom + ACTIONS), parse_domain(HEAD + rules + ACTIONS).rules
    text = rewrite(domain, replace(domain, rules=wanted))
    assert Counter(parse_domain(text).rules) == Counter(wanted)
    assert text.endswith(ACTIONS)
    assert "(= ?x ?y)" in text
    assert ":derived " not in text
    assert ("where we stand" in text) == (axiom == AXIOM)


def test_solve_writes_plans_that_validate(relagent, tmp_path):
    domain, problem = tmp_path / "domain.pddl", tmp_path / "deep.pddl"
    domain.write_text(DOMAIN)
    problem.write_text(PROBLEM.replace("MORE", ""))
    assert relagent("solve", domain, problem, "--plan-dir", tmp_path).exit_code == 0
    assert relagent("validate", domain, problem, tmp_path / "deep.plan").exit_code == 0


@pytest.mark.parametrize("plan", ["(climb b)\n(climb c)", "(climb b a)\n(climb c b)"])
def test_learn_derived_mends_an_axiom(relagent, tmp_path, plan):
    domain, mended = tmp_path / "domain.pddl", tmp_path / "mended.txt"
    domain.write_text(DOMAIN.replace("(shaft ?c ?d))\n", "(shaft ?d ?c))\n"))
    (tmp_path / "deep.pddl").write_text(PROBLEM.replace("MORE", ""))
    (tmp_path / "deep.plan").write_text(plan)
    assert relagent("learn-derived", domain, tmp_path, "-o", mended).exit_code == 0
    assert relagent("validate", mended, tmp_path / "deep.pddl", tmp_path / "deep.plan").exit_code == 0
