from dataclasses import replace

import pytest

from relagent.errors import InputError
from relagent.examples import list_examples
from relagent.learners.mutation.detection import Detector, distinct_mutants
from relagent.learners.mutation.kinds import FaultKinds
from relagent.learners.mutation.seeding import KINDS, NoRoomError, mutate
from relagent.logic.formulas import size
from relagent.pddl.model import Attempt
from relagent.pddl.patching.actions import same_effects
from relagent.pddl.plans import parse_plan
from relagent.pddl.reader import parse_domain, parse_problem, read_domain
from relagent.pddl.rewrite import rewrite
from tests.pddl.samples import small_domain

WITH_PLANS = [
    example for example in list_examples() if example.plans.is_dir() and example.name != "warehouse"
]  # too few rules
REFERENCES = [read_domain(example.domain.with_name("reference.pddl")) for example in WITH_PLANS]
each_domain = pytest.mark.parametrize("domain", REFERENCES, ids=lambda domain: domain.name)


def lamp(*bodies):
    rules = " ".join(f"(:derived (lit) {body})" for body in bodies)
    return parse_domain(f"""(define (domain lamp) (:requirements :adl :derived-predicates)
      (:predicates (a) (b) (c) (p ?x) (q ?x) (read) (lit)) {rules}
      (:action set-a :effect (a)) (:action set-b :effect (b))
      (:action read :precondition (lit) :effect (read)))""")


def bodies_of_all(domain, kind, faults=1):
    mutants = distinct_mutants(domain, [kind], faults, seed=0)
    return {" ".join(str(rule.body) for rule in mutant.domain.rules) for _, mutant in mutants}


def literals(domain):
    return sum(size(rule.body) for rule in domain.rules)


@each_domain
@pytest.mark.parametrize("kind", KINDS)
def test_a_mutant_reads_back_typed_and_stratified_with_only_its_rules_changed(domain, kind):
    for seed in range(6):
        mutant = mutate(domain, [kind], 1 + seed % 3, seed)
        read = parse_domain(rewrite(domain, mutant.domain))
        assert read.notices == ()
        assert set(read.rules) == set(mutant.domain.rules) != set(domain.rules)
        assert replace(read, rules=domain.rules) == domain
        assert [fault.kind for fault in mutant.faults] == [kind] * (1 + seed % 3)


@each_domain
@pytest.mark.parametrize(
    ("kind", "change"), [("missing-literal", -4), ("extra-literal", 4), ("wrong-literal", 0)]
)
def test_each_of_several_faults_takes_effect(domain, kind, change):
    for seed in range(10):
        assert literals(mutate(domain, [kind], 4, seed).domain) == literals(domain) + change


def test_literals_go_missing_under_every_connective():
    domain = lamp("(or (not (and (a) (b))) (forall (?x) (imply (p ?x) (q ?x))))")
    assert bodies_of_all(domain, "missing-literal") == {
        "(or (not (and (a))) (forall (?x) (imply (p ?x) (q ?x))))",
        "(or (not (and (b))) (forall (?x) (imply (p ?x) (q ?x))))",
        "(or (not (and (a) (b))) (forall (?x) (q ?x)))",
    }


def test_the_last_rule_of_a_predicate_goes_last():
    assert bodies_of_all(lamp("(or (a) (b))", "(c)"), "missing-rule") == {
        "(c)",
        "(or (a) (b))",
        "(or (a)) (c)",
        "(or (b)) (c)",
    }
    assert bodies_of_all(lamp("(a)", "(b)"), "missing-rule", faults=2) == {""}


def test_a_wrong_literal_is_negated_or_has_another_argument():
    assert bodies_of_all(lamp("(exists (?x ?y) (not (p ?x)))"), "wrong-literal") == {
        "(exists (?x ?y) (p ?x))",
        "(exists (?x ?y) (not (p ?y)))",
    }


def test_a_conjunction_is_never_emptied():
    with pytest.raises(NoRoomError, match="room for 1 of 2"):
        mutate(lamp("(and (a) (b))"), ["missing-literal"], 2)


@each_domain
def test_only_targets_change(domain):
    target = domain.derived[1]
    for seed in range(10):
        changed = set(mutate(domain, KINDS, 2, seed, [target.upper()]).domain.rules) ^ set(domain.rules)
        assert {rule.head.predicate for rule in changed} == {target}


@each_domain
def test_faults_of_both_families_read_back_typed(domain):
    seen = set()
    for seed in range(25):
        mutant = mutate(domain, FaultKinds.ALL, 4, seed)
        read = parse_domain(rewrite(domain, mutant.domain))
        assert read.notices == ()
        for name, action in read.actions.items():
            wanted = mutant.domain.actions[name]
            assert (action.parameters, action.precondition) == (wanted.parameters, wanted.precondition)
            assert same_effects(action, wanted)
        seen |= {fault.kind for fault in mutant.faults}
    assert seen & set(FaultKinds.RULES) and seen & set(FaultKinds.ACTIONS)


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("missing-precondition", [("(q ?x)", "(and)"), ("(when (s)", "(when (and)")]),
        ("missing-add", [("(p ?x)", "(and)")]),
        ("missing-delete", [("(not (s)) ", "")]),
        ("wrong-argument", [("(q ?x)", "(q c)"), ("(p ?x)", "(p c)")]),
        ("wrong-type", [("(?x - t)", "(?x - object)")]),
        (
            "negated-literal",
            [
                ("(q ?x)", "(not (q ?x))"),
                ("(not (s))", "(s)"),
                ("(when (s)", "(when (not (s))"),
                ("(p ?x)", "(not (p ?x))"),
            ],
        ),
    ],
)
def test_all_faults_of_a_kind_in_an_action(kind, changes):
    action = "(:action a :parameters (?x - t) :precondition (q ?x) :effect (and (not (s)) (when (s) (p ?x))))"
    domain = parse_domain(small_domain(action).replace(":adl", ":adl :typing"))
    texts = {rewrite(domain, mutant.domain) for _, mutant in distinct_mutants(domain, [kind], 1, 0)}
    assert texts == {domain.source.text.replace(action, action.replace(*change)) for change in changes}


def test_the_usual_kinds_follow_the_domain_and_the_targets():
    assert mutate(lamp("(a)"), faults=2).domain.actions == lamp("(a)").actions
    assert {fault.kind for fault in mutate(lamp(), faults=3).faults} <= set(FaultKinds.ACTIONS)
    assert {fault.predicate for fault in mutate(lamp("(a)"), faults=2, targets=["READ"]).faults} == {"read"}


def attempt(goal, plan):
    text = f"(define (problem p) (:domain lamp) (:init) (:goal {goal}))"
    return Attempt(parse_problem(text, lamp("(a)")), parse_plan(plan))


@pytest.mark.parametrize(
    ("works", "goal", "plan", "body", "objection"),
    [
        (True, "(read)", "(set-a) (set-b) (read)", "(c)", "fails at step 3"),
        (True, "(lit)", "(set-a) (set-b)", "(c)", "fails at the goal"),
        (True, "(lit)", "(set-a) (set-b)", "(a)", "reaches its goal after 1 of 2 steps"),
        (True, "(lit)", "(set-a) (set-b)", "(b)", None),
        (True, "(lit)", "(set-a) (set-b) (read)", "(a)", None),
        (False, "(read)", "(set-a) (read)", "(a)", "works, though it is known to fail"),
        (False, "(c)", "; fails at step 2\n(set-a) (read)", "(a)", "fails at the goal"),
        (False, "(c)", "(set-a) (read)", "(a)", None),
    ],
)
def test_what_counts_as_caught(works, goal, plan, body, objection):
    attempts = [attempt(goal, plan)]
    detector = Detector(lamp("(and (a) (b))"), attempts * works, attempts * (not works))
    assert detector.objection(lamp(body)) == (objection and f"<text> {objection}")


def test_a_plan_that_disagrees_already_catches_nothing():
    good, bad = attempt("(lit)", "(set-a)"), attempt("(lit)", "(set-b)")
    detector = Detector(lamp("(a)"), [good, bad])
    assert detector.set_aside == [bad]
    assert detector.objection(lamp("(a)", "(c)")) is None
    with pytest.raises(InputError, match="no plan agrees"):
        Detector(lamp("(a)"), [bad])
