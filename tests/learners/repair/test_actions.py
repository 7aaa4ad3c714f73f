"""Faults in actions are mended, in the user's own text, and a right action is left alone."""

import random
from dataclasses import replace

import pytest

from relagent import Job, check_job, learn_derived, mutate, repair, rewrite
from relagent.agents.trace_files import parse_trace
from relagent.errors import InputError
from relagent.learners.mutation.seeding import FaultKinds
from relagent.learners.repair.cost.action_prior import ActionPrior
from relagent.learners.repair.operators.maxsat import Conflicts
from relagent.pddl.model import Attempt, Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.traces import fact_text
from relagent.planning.replay import states_along
from relagent.planning.task import Task
from relagent.planning.unexplained import unexplained
from tests.learners.repair.ferry import TRUE, behaves_truly, evidence, faulty, problem_text, unlocated
from tests.learners.repair.towns import Towns, good

FAULTS = {
    "missing precondition": (
        "(at ?v ?p) (empty))\n    :effect (and (aboard",
        "(at ?v ?p))\n    :effect (and (aboard",
    ),
    "stray precondition": ("(moored ?p) (aboard ?v))", "(moored ?p) (aboard ?v) (depot ?p))"),
    "negated precondition": ("(and (dirty ?c)", "(and (not (dirty ?c))"),
    "swapped arguments": ("(lane ?from ?to)", "(lane ?to ?from)"),
    "missing inequality": (" (not (= ?from ?to))", ""),
    "missing add": ("(empty) (not (aboard ?v))", "(not (aboard ?v))"),
    "missing delete": (" (not (moored ?from))", ""),
    "stray effect": ("(not (aboard ?v)))", "(not (aboard ?v)) (dirty ?v))"),
    "wrong argument of an effect": ("(moored ?to) (not", "(moored ?from) (not"),
    "missing condition of when": ("(and (aboard ?v) (not (covered ?v)))", "(and (aboard ?v))"),
    "empty body of when": ("(dirty ?v)))))", "(and)))))"),
    "nested condition": ("(imply (at ?w ?p) (covered ?w))", "(imply (at ?w ?p) (not (covered ?w)))"),
    "type too narrow": ("land\n    :parameters (?v - vehicle", "land\n    :parameters (?v - car"),
}
THREE = (*FAULTS["missing add"], *FAULTS["missing delete"], *FAULTS["swapped arguments"])


@pytest.mark.parametrize("changes", [*FAULTS.values(), THREE], ids=[*FAULTS, "three faults"])
def test_the_repair_is_exact(changes):
    given = parse_domain(faulty(*changes))
    assert not behaves_truly(given)
    result = repair(given, *evidence())
    assert (len(result.edits), result.unexplained) == (len(changes) // 2, ()), result.edits
    assert all(edit.forced_by for edit in result.edits)
    text = rewrite(given, result.domain)
    assert behaves_truly(parse_domain(text)), result.edits
    assert "; one vehicle at a time" in text


def test_a_type_is_narrowed():
    given, (valid, invalid) = parse_domain(faulty("(?c - car", "(?c - vehicle")), evidence()
    text = problem_text(random.Random(0)).replace(
        "(moored a)", "(moored a) (dirty v1) (covered v1) (covered v2) (depot a) (at v1 a)"
    )
    van = Attempt(parse_problem(text, given), Plan((Step("wash", ("v1", "a")),), 1))
    assert rewrite(given, repair(given, valid, [*invalid, van]).domain) == TRUE


def test_a_right_domain_is_left_alone_even_if_plans_pass_their_goal():
    given, (valid, invalid) = parse_domain(TRUE), evidence()
    early = Attempt(
        parse_problem(problem_text(random.Random(0), "(empty)"), given), Plan((Step("sail", ("a", "b")),))
    )
    result = repair(given, [*valid, early], invalid)
    assert (result.domain, result.edits, result.unexplained) == (given, (), ())
    assert len(check_job(Job(given, [early], only=None, first_goal=True)).unexplained) == 1


def test_from_valid_plans_alone_the_missing_effect_is_added_and_the_precondition_kept():
    result = repair(parse_domain(faulty(*FAULTS["missing add"])), evidence()[0])
    assert [edit.description for edit in result.edits] == ["in the effect of land, add (empty)"]
    assert not result.edits[0].forced
    assert result.rivals


def test_failing_plans_need_not_say_where():
    valid, invalid = evidence()
    anywhere = [
        replace(
            a,
            problem=replace(
                a.problem,
                goal=parse_problem(problem_text(random.Random(0), "(and)"), parse_domain(TRUE)).goal,
            ),
        )
        for a in invalid
    ]
    assert behaves_truly(
        repair(parse_domain(faulty(*FAULTS["missing delete"])), valid, unlocated(anywhere)).domain
    )


def test_traces_pin_down_effects_that_no_plan_shows():
    true, given = parse_domain(TRUE), parse_domain(faulty(*FAULTS["missing delete"], *FAULTS["stray effect"]))
    traces = []
    for attempt in evidence()[0][:3]:
        task, steps = Task(true, attempt.problem), attempt.plan.steps
        states = [
            f"(:state {' '.join(map(fact_text, [*task.static, *state]))})"
            for state in states_along(task, steps)
        ]
        body = "".join(f"{state} (:action {step})" for state, step in zip(states, steps, strict=False))
        traces.append(parse_trace(f"(:trajectory {body} {states[-1]})", true, attempt.problem))
    result = repair(given, traces=traces)
    assert (result.unexplained, len(result.edits)) == ((), 2)
    assert behaves_truly(result.domain)
    assert "which the domain does not lead to" in result.unexplained_before[0].message


def test_an_unexposed_fault_is_guessed_at_only_in_a_faulty_domain():
    odd = ("(aboard ?v) (not (at", "(aboard ?v) (lane ?p ?p) (not (at")
    assert repair(parse_domain(faulty(*odd)), *evidence()).edits == ()
    given = parse_domain(faulty(*odd, *THREE))
    result = repair(given, *evidence())
    (guess,) = [edit for edit in result.edits if not edit.forced_by]
    assert (guess.description, guess.forced) == ("in the effect of board, drop (lane ?p ?p)", False)


def test_only_what_is_allowed_changes():
    given = parse_domain(faulty(*FAULTS["missing add"]))
    for options in ({"frozen": ["LAND"]}, {"targets": ["board"]}):
        result = repair(given, evidence()[0], **options)
        assert ({edit.predicate for edit in result.edits}, result.unexplained) == ({"board"}, ())
    with pytest.raises(InputError, match="no predicate or action 'bord'; did you mean 'board'"):
        repair(given, evidence()[0], targets=["bord"])


def test_the_constraints_convict_just_the_domains_that_a_replay_convicts():
    true, (valid, invalid) = parse_domain(TRUE), evidence()
    convicted = 0
    for seed in range(24):
        domain = mutate(true, FaultKinds.ACTIONS, 1 + seed % 3, seed).domain
        failing = unlocated(invalid[:28]) if seed % 2 else invalid[:28]
        found = check_job(Job(domain, valid[:2], failing, only=None, first_goal=False)).unexplained
        assert {id(e.attempt.plan) for e in found} == {
            id(e.attempt.plan) for e in unexplained(domain, valid[:2], failing)
        }
        convicted += bool(found)
    assert convicted > 12


def test_plans_that_contradict_each_other_are_named_and_the_rest_is_repaired():
    valid, invalid = evidence()
    denial = Attempt(valid[0].problem, Plan(valid[0].plan.steps[:3], 3, "denial.plan"))
    result = repair(parse_domain(faulty(*FAULTS["missing add"])), valid, [*invalid, denial])
    assert (result.cut_short, [each.attempt for each in result.unexplained]) == (None, [denial])
    assert result.notes[0].startswith("denial.plan, at step 3")
    assert behaves_truly(result.domain)


SAFE = good("(and (walled ?x) (lit ?x))")
DIMS = ":effect (not (lit ?x))"


def test_rules_and_actions_are_mended_at_once_and_learn_derived_keeps_to_rules():
    world = Towns(SAFE)
    job = world.job()
    for rules, edits in ((SAFE, 0), (good("(and (walled ?x) (rich ?x) (lit ?x))"), 1)):
        given = parse_domain(world.text(rules).replace(DIMS, ":effect (and)"))
        whole = repair(given, job.valid, job.invalid)
        assert (whole.domain, whole.unexplained) == (job.domain, ())
        alone = learn_derived(given, job.valid, job.invalid)
        assert (alone.domain.rules, alone.domain.actions, len(alone.edits)) == (
            job.domain.rules,
            given.actions,
            edits,
        )
        assert "in the action 'dim'. `relagent repair`" in alone.notes[0]
    assert repair(given, job.valid, job.invalid, only="actions", time_limit=1).domain.rules == given.rules


def test_the_prior_prefers_actions_that_keep_invariants():
    true = parse_domain(TRUE)
    for name in ("missing add", "missing delete", "wrong argument of an effect"):
        assert ActionPrior(true).of(parse_domain(faulty(*FAULTS[name])).actions) > 1


def test_the_cheapest_hitting_set_is_found():
    conflicts = Conflicts()
    a, b, c, d = (conflicts.variable() for _ in range(4))
    conflicts.require(a, conflicts.all_of([b, c]))
    conflicts.require(b, d)
    wishes = [([-a], 4), ([-b], 3), ([-c], 2), ([-d], 2)]
    true, cost = conflicts.cheapest(wishes, [], 0, lambda _: None)
    assert (true & {a, b, c, d}, cost) == ({b, c}, 5)
    assert conflicts.cheapest(wishes, [b, c], 1, lambda _: None)[1] == 6
    assert conflicts.cheapest(wishes, [a, b], 0, lambda _: None) is None
