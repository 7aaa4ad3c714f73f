"""The states along a plan, and the examples drawn from them."""

from relagent.learners.derived.gte import generate_examples
from relagent.learners.repair.roles import roles_in


def examples_of(job):
    found = generate_examples(job.domain, job.valid, roles_in(job).derived).examples
    return [{(e.state, " ".join(e.fact)) for e in found if e.positive == sign} for sign in (True, False)]


def open_valves(job, state):
    model = generate_examples(job.domain, job.valid, roles_in(job).derived).models[0]
    return {valve for (valve,), mask in model.facts("open").items() if mask >> state & 1}


def test_three_steps_give_four_positive_and_twelve_negative_examples_as_in_table_2(irrigation):
    positive, negative = examples_of(irrigation())
    assert positive == {(0, "straining north"), (0, "straining south"), (3, "wet b"), (3, "wet c")}
    assert negative == {
        (state, f"straining {pump}") for state in (1, 2, 3) for pump in ("north", "south")
    } | {(state, f"wet {pipe}") for state in (0, 1, 2) for pipe in "bc"}


def test_an_exists_takes_the_witnesses_that_the_given_rules_confirm(irrigation):
    rules = """(:derived (straining ?v - valve)
                 (and (pump ?v) (exists (?p - pipe ?o - port) (and (fitted ?p ?v ?o) (burst ?p)))))"""
    positive, _ = examples_of(irrigation(rules, steps=["trip"]))
    assert {fact for state, fact in positive if state == 0} == {"straining north"}


def test_an_unguarded_exists_takes_only_what_the_plan_shows(irrigation):
    positive, _ = examples_of(irrigation(witness="(straining ?v)"))
    assert {fact for state, fact in positive if state == 0} == {"straining south"}


def test_a_disjunction_that_basic_facts_satisfy_says_nothing(irrigation):
    positive, _ = examples_of(irrigation(witness="(or (pump ?v) (straining ?v))", steps=["trip"]))
    assert {state for state, _ in positive} == {1}


def test_a_later_step_shows_that_an_effect_fired(irrigation):
    job = irrigation()
    assert open_valves(job, 0) == {"north", "south", "gate", "tap"}
    assert open_valves(job, 1) == {"north", "gate", "tap"}


def test_a_later_step_shows_that_an_effect_did_not_fire(irrigation):
    job = irrigation("(:derived (straining ?v - valve) (open ?v))")
    assert open_valves(job, 1) == {"gate"}
    assert (0, "straining gate") in examples_of(job)[1]


def test_a_plan_with_an_unknown_action_says_nothing_of_the_goal(irrigation):
    positive, negative = examples_of(irrigation(steps=["trip", "dance"]))
    assert (positive, negative) == ({(0, "straining north"), (0, "straining south")}, set())


def test_a_precondition_overrules_the_guess_about_a_goal(irrigation):
    job = irrigation(witness="(and (pump ?v) (forall (?p - pipe) (wet ?p)))")
    positive, negative = examples_of(job)
    assert (0, "wet b") in positive - negative
    assert (1, "wet b") in negative
