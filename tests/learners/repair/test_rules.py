"""Each kind of fault is mended exactly: the repair means what the true rules do, in worlds it never saw."""

from dataclasses import replace
from pathlib import Path

import pddl
import pytest

from benchmarks.generators.fast_downward import RELAXED_SEARCH
from relagent.examples import list_examples
from relagent.learners.repair.job import Job
from relagent.learners.repair.learner import refine
from relagent.pddl.model import Attempt
from relagent.pddl.plans import parse_plan
from relagent.pddl.reader import parse_domain, parse_problem, read_domain
from relagent.pddl.rewrite import rewrite
from relagent.planning.replay import replay
from relagent.planning.task import Task, World
from tests.learners.repair.towns import SWITCHES, Towns, contradictions, good, without_comments

SAFE = "(and (walled ?x) (lit ?x))"
NEXT_TO_LIGHT = "(exists (?y - town) (and (road ?x ?y) (lit ?y)))"
ONWARD = "(exists (?y - town) (and (road ?x ?y) (good ?y)))"
ALL_ONWARD = "(and (lit ?x) (forall (?y - town) (imply (road ?x ?y) (good ?y))))"
PAIR = "(good ?x ?y - town)"
EITHER = "(either town port)"
SHADOWED = "(and (lit ?x) (exists (?y - town) (and (road ?x ?y) (exists (?x - town) (and (road ?y ?x) {})))))"
FAULTS = {
    "stray literal": (Towns(good(SAFE)), good("(and (walled ?x) (rich ?x) (lit ?x))")),
    "missing literal": (Towns(good(SAFE)), good("(walled ?x)")),
    "negated literal": (Towns(good(SAFE)), good("(and (not (walled ?x)) (lit ?x))")),
    "swapped arguments": (Towns(good(NEXT_TO_LIGHT)), good(NEXT_TO_LIGHT.replace("?x ?y", "?y ?x"))),
    "wrong argument": (Towns(good(NEXT_TO_LIGHT)), good(NEXT_TO_LIGHT.replace("lit ?y", "lit ?x"))),
    "stray rule": (Towns(good(SAFE)), good(SAFE, "(rich ?x)")),
    "missing rule": (Towns(good(SAFE, NEXT_TO_LIGHT)), good(SAFE)),
    "missing recursive rule": (Towns(good(SAFE, ONWARD)), good(SAFE)),
    "stray case": (Towns(good(f"(or {SAFE} {ONWARD})")), good(f"(or {SAFE} (rich ?x) {ONWARD})")),
    "missing case": (
        Towns(good(f"(or {SAFE} (rich ?x) {NEXT_TO_LIGHT})")),
        good(f"(or {SAFE} {NEXT_TO_LIGHT})"),
    ),
    "missing recursive definition": (Towns(good("(lit ?x)", ONWARD)), ""),
    "missing closure": (
        Towns(
            good("(road ?x ?y)", "(exists (?z - town) (and (road ?x ?z) (good ?z ?y)))", head=PAIR), arity=2
        ),
        "",
    ),
    "missing forall definition": (Towns(good("(forall (?y - town) (imply (road ?x ?y) (lit ?y)))")), ""),
    "missing helper": (
        Towns(
            good("(exists (?y - town) (and (road ?x ?y) (safe ?y)))") + good(SAFE, head="(safe ?x - town)"),
            helpers="(safe ?x - town)",
        ),
        good("(exists (?y - town) (and (road ?x ?y) (safe ?y)))"),
    ),
    "two faults": (Towns(good(SAFE, ONWARD)), good("(walled ?x)", f"(and (rich ?x) {ONWARD})")),
    "no arguments": (
        Towns(good("(and (lit capital) (walled capital))", head="(good)"), arity=0),
        good("(and (lit capital) (not (walled capital)))", head="(good)"),
    ),
    "no arguments and no rule": (
        Towns(good("(exists (?x - town) (and (lit ?x) (walled ?x)))", head="(good)"), arity=0),
        "",
    ),
    "constant in the head": (
        Towns(good(SAFE) + good("(rich capital)", head="(good capital)")),
        good(SAFE) + good("(not (rich capital))", head="(good capital)"),
    ),
    "repeated variable in the head": (
        Towns(good("(road ?x ?y)", head=PAIR) + good(SAFE, head="(good ?x ?x - town)"), arity=2),
        good("(road ?x ?y)", head=PAIR) + good("(lit ?x)", head="(good ?x ?x - town)"),
    ),
    "either type": (
        Towns(good(SAFE, head=f"(good ?x - {EITHER})"), place=EITHER),
        good("(lit ?x)", head=f"(good ?x - {EITHER})"),
    ),
    "either type and no rule": (
        Towns(good(NEXT_TO_LIGHT.replace("town", EITHER), head=f"(good ?x - {EITHER})"), place=EITHER),
        "",
    ),
    "recursion through forall": (Towns(good(ALL_ONWARD)), good(ALL_ONWARD.replace("(lit ?x)", ""))),
    "shadowed variable": (Towns(good(SHADOWED.format("(rich ?x)"))), good(SHADOWED.format(""))),
    "untyped": (Towns(good(SAFE, ONWARD), typed=False), good("(walled ?x)", ONWARD)),
    "seen through effects alone": (
        Towns(good("(and (walled ?x) (rich ?x))"), actions=SWITCHES, unasked=True),
        good("(walled ?x)"),
    ),
    "seen through a universal goal alone": (
        Towns(
            good("(and (walled ?x) (rich ?x))"),
            unasked=True,
            goal="(forall (?x - town) (imply (good ?x) (lit ?x)))",
        ),
        good("(walled ?x)"),
    ),
    "seen through a disjunctive goal alone": (
        Towns(good(SAFE), unasked=True, goal="(or (done) (exists (?x - town) (and (good ?x) (rich ?x))))"),
        good("(lit ?x)"),
    ),
}


def assert_exact(world, job):
    repair = refine(job)
    assert repair.unexplained_before
    assert (repair.unexplained, repair.cut_short) == ((), None)
    written = parse_domain(rewrite(job.domain, repair.domain))
    assert contradictions(replace(job, domain=written)) == []
    assert world.meaning(written) == world.meaning(parse_domain(world.text())), repair.edits
    return repair


@pytest.mark.parametrize("fault", FAULTS)
def test_the_repair_is_exact(fault):
    world, rules = FAULTS[fault]
    repair = assert_exact(world, world.job(rules))
    assert all(edit.forced_by for edit in repair.edits)


def test_failing_plans_need_not_say_where():
    world, rules = FAULTS["missing literal"]
    job = world.job(rules, problems=40, length=3)
    # Without the `blame` steps, only a failing plan shows that a rule is too general.
    valid = [a for a in job.valid if all(step.action != "blame" for step in a.plan.steps)]
    failing = [
        replace(
            a,
            plan=replace(
                a.plan,
                steps=tuple(replace(s, action=s.action.replace("blame", "praise")) for s in a.plan.steps),
            ),
        )
        for a in job.valid
        if a not in valid
    ]
    assert_exact(world, replace(job, valid=valid, invalid=without_comments(failing)))


def test_very_long_plans():
    world = Towns(good(SAFE), actions=SWITCHES)
    assert_exact(world, world.job(good("(and (walled ?x) (lit ?x) (rich ?x))"), problems=2, length=1200))


def test_a_problem_may_start_without_any_fact():
    domain = parse_domain("""(define (domain lamp) (:predicates (a) (b) (lit)) (:derived (lit) (and (a) (b)))
      (:action set-a :effect (a)) (:action set-b :effect (b)))""")
    problem = parse_problem("(define (problem p) (:domain lamp) (:init) (:goal (lit)))", domain)
    plans = map(parse_plan, ["(set-a)", "(set-b) (set-a)"])
    repair = refine(Job(domain, [Attempt(problem, plan) for plan in plans]))
    assert [edit.description for edit in repair.edits] == ["in the rule of lit, drop the condition (b)"]
    assert repair.unexplained == ()


def test_a_time_limit_of_zero_is_not_taken_for_none():
    world, rules = FAULTS["stray literal"]
    job = world.job(rules, time_limit=0)
    repair = refine(job)
    assert (repair.cut_short, repair.domain) == ("time limit", job.domain)
    assert repair.unexplained == repair.unexplained_before != ()


def test_no_plans_leave_the_domain_as_it_is():
    job = Towns(good(SAFE)).job(problems=0)
    repair = refine(job)
    assert (repair.domain, repair.edits, repair.unexplained) == (job.domain, (), ())


@pytest.mark.parametrize(
    "example", [each for each in list_examples() if each.plans.is_dir()], ids=lambda example: example.name
)
def test_other_tools_can_use_the_repair_of_a_bundled_example(example, true_job, fast_downward, tmp_path):
    truth, given, path = true_job(example.name), read_domain(example.domain), tmp_path / "repair.pddl"
    is_mixed = given.actions != truth.domain.actions
    repair = refine(replace(truth, domain=given, only=None if is_mixed else "rules"))
    assert (len(repair.edits), repair.unexplained) == (3 if is_mixed else 1, ())
    path.write_text(rewrite(given, repair.domain))
    assert len(pddl.parse_domain(path).derived_predicates) == len(repair.domain.rules)

    for attempt in truth.valid:
        ours, true = (World(Task(domain, attempt.problem)).model for domain in (repair.domain, truth.domain))
        assert all(ours.facts(name) == true.facts(name) for name in truth.domain.derived)

    problem = repair.edits[0].forced_by.attempt.problem
    plan = parse_plan(fast_downward.plan(path, Path(problem.path), RELAXED_SEARCH))
    assert replay(Task(truth.domain, problem), plan).valid
