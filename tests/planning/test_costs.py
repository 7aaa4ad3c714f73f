"""A step whose cost has no value is inapplicable, for every command."""

import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.policy import Policy, PolicyRule
from relagent.agents.protocols import UnavailableActionError
from relagent.agents.trace_files import parse_trace
from relagent.errors import InputError
from relagent.logic.formulas import TRUE, Atom
from relagent.pddl.model import Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning.replay import replay
from relagent.planning.task import Task

DOMAIN = """(define (domain tolls) (:requirements :adl :action-costs :derived-predicates)
  (:predicates (at ?a) (road ?a ?b) (gate ?a) (way ?a ?b))
  (:functions (total-cost) (toll ?a ?b))
  (:derived (way ?a ?b) (road ?a ?b))
  (:action go :parameters (?a ?b) :precondition (and (at ?a) (way ?a ?b))
    :effect (and (not (at ?a)) (at ?b) COST)))"""
PLAIN = "(increase (total-cost) (toll ?a ?b))"
PROBLEM = """(define (problem trip) (:domain tolls) (:objects a b c)
  (:init (at a) (road a b) (road b c) (road a c) (= (toll a b) 2) (= (toll b c) 0) MORE)
  (:goal (at c)) (:metric minimize (total-cost)))"""
SHORT = Step("go", ("a", "c"))


def task(cost=PLAIN, more=""):
    domain = parse_domain(DOMAIN.replace("COST", cost))
    return Task(domain, parse_problem(PROBLEM.replace("MORE", more), domain))


@pytest.fixture
def files(tmp_path):
    (tmp_path / "domain.pddl").write_text(DOMAIN.replace("COST", PLAIN))
    (tmp_path / "trip.pddl").write_text(PROBLEM.replace("MORE", ""))
    return tmp_path / "domain.pddl", tmp_path / "trip.pddl"


@pytest.mark.parametrize(
    ("cost", "more", "missing"),
    [
        (PLAIN, "", "(toll a c)"),
        (PLAIN, "(= (toll a c) 0)", None),
        (f"(when (gate ?b) {PLAIN})", "", None),
        (f"(when (gate ?b) {PLAIN})", "(gate c)", "(toll a c)"),
        ("(forall (?x) (when (gate ?x) (increase (total-cost) (toll ?a ?x))))", "(gate b)", None),
        ("(forall (?x) (increase (total-cost) (toll ?a ?x)))", "", "(toll a a)"),
    ],
)
def test_only_a_cost_that_is_paid_needs_a_value(cost, more, missing):
    failure = replay(task(cost, more), Plan((SHORT,))).failure
    expected = missing and f"step 1, (go a c): its cost {missing} has no value in :init"
    assert (failure and str(failure)) == expected


def test_the_environment_neither_offers_nor_takes_the_step():
    domain = parse_domain(DOMAIN.replace("COST", PLAIN))
    world = PddlEnvironment(domain, [task().problem])
    world.reset()
    assert world.actions() == [Step("go", ("a", "b"))]
    with pytest.raises(UnavailableActionError, match="toll a c"):
        world.step(SHORT)


def test_a_trace_takes_its_costs_from_its_problem_or_is_not_judged_on_them():
    text = "(:trajectory (:state (at a) (road a c)) (:action (go a c)) (:state (at c) (road a c)))"
    domain = parse_domain(DOMAIN.replace("COST", PLAIN))
    assert parse_trace(text, domain).steps == (SHORT,)
    with pytest.raises(InputError, match="toll a c"):
        parse_trace(text, domain, task().problem)


def test_solve_and_its_saved_skills_go_round(relagent, files, tmp_path):
    skills = tmp_path / "tolls.agent"
    for number, flags in enumerate((["--learn"], [])):
        relagent("solve", *files, *flags, "--skills", skills, "--plan-dir", tmp_path / str(number))
        assert (tmp_path / str(number) / "trip.plan").read_text().startswith("(go a b)\n(go b c)\n")


def test_no_rule_mends_such_a_plan(relagent, files, tmp_path):
    (tmp_path / "trip.plan").write_text(str(SHORT))
    result = relagent("learn-derived", files[0], tmp_path)
    assert result.exit_code == 1
    assert "its cost (toll a c) has no value" in result.stderr


def test_a_problem_with_no_values_at_all_prices_nothing():
    domain = parse_domain(DOMAIN.replace("COST", PLAIN))
    problem = parse_problem(PROBLEM.replace("(= (toll a b) 2) (= (toll b c) 0) MORE", ""), domain)
    assert "toll a c" in str(replay(Task(domain, problem), Plan((SHORT,))).failure)


def test_imitate_learns_in_a_domain_with_costs(relagent, files, tmp_path):
    (tmp_path / "trip.plan").write_text("(go a b)\n(go b c)")
    result = relagent("imitate", files[0], tmp_path, "-o", tmp_path / "tolls.agent")
    assert "on 2 of 2" in result.stderr + result.stdout


def test_a_policy_takes_only_priced_steps():
    problem, domain = task().problem, parse_domain(DOMAIN.replace("COST", PLAIN))
    ends = domain.actions["go"].parameters
    direct = PolicyRule("direct", ends, Atom("goal:at", ("?b",)), Atom("go", ("?a", "?b")))
    onward = PolicyRule("onward", ends, TRUE, direct.action)
    episode = run_episode(PddlEnvironment(domain, [problem]), Policy("tolls", domain, (direct, onward)))
    assert [str(decision.action) for decision in episode.decisions] == ["(go a b)", "(go b c)"]


def test_hddl_leaves_costs_out(relagent, files, tmp_path):
    relagent("solve", *files, "--learn", "--skills", tmp_path / "tolls.agent")
    result = relagent("export", tmp_path / "tolls.agent", "--format", "hddl")
    assert result.exit_code == 0, result.stderr
    assert "(:action go" in result.stdout
    assert "toll " not in result.stdout
