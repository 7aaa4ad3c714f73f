import pytest

from relagent.pddl.plans import parse_plan
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning.replay import changes_along, replay, states_after
from relagent.planning.task import Task

DOMAIN = parse_domain("""
(define (domain cellar)
  (:requirements :adl :derived-predicates :action-costs)
  (:types room tool - object pantry - room)
  (:predicates (leak ?r - room) (hatch ?a ?b - room) (shut ?r - room) (wet ?r - room) (mouldy ?r - room))
  (:functions (total-cost) (effort ?r - room))
  (:derived (wet ?r - room) (leak ?r))
  (:derived (wet ?r - room) (and (not (shut ?r)) (exists (?s - room) (and (hatch ?s ?r) (wet ?s)))))
  (:action mend :parameters (?r - room) :precondition (leak ?r)
    :effect (and (not (leak ?r)) (increase (total-cost) (effort ?r))))
  (:action shut :parameters (?r - room) :effect (and (shut ?r) (increase (total-cost) 1)))
  (:action swap :parameters (?a ?b - room) :effect (and (shut ?b) (not (shut ?a))))
  (:action stock :parameters (?p - pantry) :precondition (not (wet ?p)) :effect ())
  (:action mop :parameters (?r - room) :precondition (wet ?r) :effect ())
  (:action sleep :parameters () :effect (forall (?r - room) (when (wet ?r) (mouldy ?r)))))
""")
TASK = Task(
    DOMAIN,
    parse_problem(
        """
(define (problem three) (:domain cellar)
  (:objects a b - room c - pantry saw - tool)
  (:init (leak a) (hatch a b) (hatch b c) (hatch c b) (= (effort a) 5))
  (:goal (and (not (wet c)) (not (mouldy c))))
  (:metric minimize (total-cost)))
""",
        DOMAIN,
    ),
)


def verdict(text):
    return replay(TASK, parse_plan(text))


def explanation(text):
    return [line for reason in verdict(text).failure.reasons() for line in reason.lines()]


def test_a_valid_plan_has_the_cost_of_its_steps():
    result = verdict("(shut b) (mend a) (stock c)")
    assert (result.valid, result.cost) == (True, 6)


@pytest.mark.parametrize(
    "text",
    [
        "(shut b) (mend a) (stock c)",
        "(shut a) (stock c) (mend a)",
        "(shut b) (mend saw)",
        "(sleep)",
        "(mend b)",
        "",
    ],
)
def test_a_long_plan_is_checked_step_by_step_to_the_same_verdict(text, monkeypatch):
    at_once = verdict(text)
    monkeypatch.setattr("relagent.planning.replay._MOST_BITS", -1)
    assert verdict(text) == at_once


def test_a_ring_of_rooms_does_not_keep_itself_wet():
    assert verdict("(mend a) (sleep)").valid


def test_a_conditional_effect_reads_derived_facts_of_the_state_before():
    *_, last = states_after(TASK, changes_along(TASK, parse_plan("(shut c) (sleep)").steps))
    assert {fact for fact in last if fact[0] == "mouldy"} == {("mouldy", "a"), ("mouldy", "b")}


def test_an_add_wins_over_a_delete():
    assert verdict("(swap c c)").valid
    assert not verdict("(shut c) (swap c a)").valid


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ("(mend a) (mend a) (fly)", "step 2, (mend a): (leak a) is not met"),
        ("(mend a) (slep)", "step 2, (slep): the domain has no action 'slep'; did you mean 'sleep'?"),
        ("(mend a b)", "step 1, (mend a b): 'mend' takes 1 argument, not 2"),
        ("(mend z)", "step 1, (mend z): the problem has no object 'z'"),
        ("(stock a)", "step 1, (stock a): 'a' is not of type pantry, which ?p of 'stock' must be"),
        ("(sleep)", "the goal: (not (wet c)) is not met (and 1 more)"),
    ],
)
def test_the_first_failure_is_named(plan, message):
    assert str(verdict(plan).failure) == message


def test_a_true_atom_is_explained_by_a_proof_without_a_loop():
    assert explanation("(stock c)") == [
        "(wet c) holds, by rule 2 of wet, as",
        "  (shut c) does not hold",
        "  (hatch b c) holds",
        "  (wet b) holds, by rule 2 of wet, as",
        "    (shut b) does not hold",
        "    (hatch a b) holds",
        "    (wet a) holds, by rule 1 of wet, as",
        "      (leak a) holds",
    ]


def test_a_false_atom_is_followed_to_what_blocks_it():
    lines = [line.strip() for line in explanation("(shut b) (mop c)")]
    assert lines[0] == "(wet c) does not hold, as"
    assert "(hatch b c), but" in lines
    assert lines[-1] == "(shut b) holds"
