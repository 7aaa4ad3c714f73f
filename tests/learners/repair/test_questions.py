"""Questions tell repairs apart, an oracle's answers make the repair exact, and `diff` finds a witness."""

import random
from dataclasses import replace

import pytest

from relagent import diff, learn_derived, repair
from relagent.learners.repair.questions.asking import key_of
from relagent.logic.formulas import conjuncts
from relagent.pddl.model import Attempt
from relagent.pddl.plans import parse_plan
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning.replay import replay
from relagent.planning.task import Task
from tests.learners.repair.ferry import TRUE, behaves_truly, evidence, faulty, problem_text, world
from tests.learners.repair.test_actions import FAULTS
from tests.learners.repair.towns import Towns, good

# No valid plan can show that a domain allows too much.
LAX = (*FAULTS["missing precondition"], *FAULTS["missing delete"], *FAULTS["missing inequality"])


def works(domain, attempt):
    return replay(Task(domain, attempt.problem), attempt.plan).valid


@pytest.mark.parametrize("with_plans", [True, False])
def test_an_oracle_exposes_what_no_plan_did(with_plans):
    given, valid, asked = parse_domain(faulty(*LAX)), evidence()[0], []
    problems = [attempt.problem for attempt in valid]
    result = repair(
        given, valid if with_plans else (), problems=problems, oracle=lambda a: asked.append(a) or world(a)
    )
    assert behaves_truly(result.domain), result.edits
    assert 0 < result.asked == len(asked) == len(set(map(key_of, asked))) < 100
    for question in asked:
        assert question.problem.init in [problem.init for problem in problems]
        assert {atom.predicate for atom in conjuncts(question.problem.goal)} <= {"at", "dirty"}


def test_no_more_than_the_most_questions_are_asked():
    assert repair(parse_domain(faulty(*LAX)), evidence()[0], oracle=world, max_questions=3).asked == 3


def test_an_oracle_that_never_says_where_is_of_use_too():
    result = repair(
        parse_domain(faulty(*FAULTS["missing inequality"])), evidence()[0], oracle=lambda a: world(a) is True
    )
    assert behaves_truly(result.domain), result.edits


def test_an_oracle_finds_a_rule_that_is_too_lax():
    towns = Towns(good("(and (walled ?x) (lit ?x))"))
    job, true = towns.job(good("(walled ?x)"), problems=4), parse_domain(towns.text())

    def oracle(attempt):
        failure = replay(Task(true, attempt.problem), attempt.plan).failure
        return failure is None or failure.number or "goal"

    result = repair(job.domain, problems=job.all_problems, only="rules", oracle=oracle, max_questions=30)
    assert towns.meaning(result.domain) == towns.meaning(true)


def test_a_rival_and_the_repair_disagree_on_its_question():
    result = repair(parse_domain(faulty(*FAULTS["missing add"])), evidence()[0])
    assert (
        len({rival.domain.actions["board"] for rival in result.rivals} | {result.domain.actions["board"]}) > 1
    )
    for rival in result.rivals:
        question = rival.question
        assert (
            works(result.domain, question.attempt) == question.works != works(rival.domain, question.attempt)
        )
    assert result.edits[0].question in [rival.question for rival in result.rivals]


def test_an_edit_is_forced_once_failing_plans_rule_out_its_rivals():
    result = repair(parse_domain(faulty(*FAULTS["missing add"])), *evidence())
    assert [(edit.forced, edit.question) for edit in result.edits] == [(True, None)]


GUARDED = """(define (domain d) (:requirements :adl :derived-predicates)
  (:predicates (a ?x) (b ?x) (done ?x) (pass ?x) (ok ?x) (bad ?x)) RULES
  (:action go :parameters (?x) :precondition NEEDS :effect (done ?x)))"""


def learned(rules, needs, init):
    domain = parse_domain(GUARDED.replace("RULES", rules).replace("NEEDS", needs))
    problem = parse_problem(
        f"(define (problem p) (:domain d) (:objects o p) (:init {init}) (:goal (done o)))", domain
    )
    return learn_derived(domain, [Attempt(problem, parse_plan("(go o)"))])


def test_a_predicate_that_no_problem_sets_is_defined_only_if_nothing_else_fits():
    result = learned("(:derived (ok ?x) (and (a ?x) (b ?x)))", "(or (ok ?x) (pass ?x))", "(a o) (b p)")
    assert result.domain.derived == ("ok",)
    result = learned("(:derived (ok ?x) (a ?x))", "(and (ok ?x) (pass ?x))", "(a o) (b p)")
    assert "pass" in result.domain.derived
    assert result.notes[0].startswith("warning: 'pass' was given rules")


def test_a_rule_that_detects_a_bad_state_is_mended_and_not_deleted():
    result = learned("(:derived (bad ?x) (a ?x))", "(not (bad ?x))", "(a o) (a p) (b p)")
    assert result.domain.derived == ("bad",)


def test_a_stray_literal_is_dropped_and_not_negated():
    result = learned("(:derived (ok ?x) (and (a ?x) (b ?x)))", "(ok ?x)", "(a o) (b p)")
    assert [edit.description for edit in result.edits] == ["in the rule of ok, drop the condition (b ?x)"]


@pytest.mark.parametrize("fault", FAULTS)
def test_diff_gives_a_plan_that_just_one_domain_accepts(fault):
    domains = parse_domain(faulty(*FAULTS[fault])), parse_domain(TRUE)
    witness = diff(*domains, [attempt.problem for attempt in evidence()[0]], time_limit=10**6).witness
    attempt = Attempt(witness.problem, witness.plan)
    assert [works(domain, attempt) for domain in domains] == [witness.accepted_by == n for n in (0, 1)]
    assert (witness.failure.number or 0) <= 8


def test_diff_proves_that_a_rewording_changes_nothing_and_sees_a_missing_action():
    true = parse_domain(TRUE)
    text = problem_text(random.Random(1)).replace("c1 c2 - car v1 v2 - van", "c1 - car c2 v1 v2 - van")
    problem = parse_problem(text, true)
    problem = replace(problem, init=tuple(f for f in problem.init if not {"c2", "v2"} & set(f)))
    same = diff(
        true,
        parse_domain(faulty("(moored ?p) (aboard ?v))", "(moored ?p) (aboard ?v) (not (empty)))")),
        [problem],
        time_limit=10**6,
    )
    assert (same.witness, same.complete) == (None, True)
    other = diff(parse_domain(faulty("(:action land", "(:action unload")), true, [problem])
    assert other.witness.failure.misfit.startswith("the domain has no action")
