"""The claims drawn from plans convict exactly the rules that a step-by-step replay convicts."""

import random
from dataclasses import replace

import pytest

from relagent.examples import list_examples
from relagent.learners.mutation.seeding import KINDS, mutate
from relagent.pddl.model import Attempt, Plan, Step
from relagent.pddl.reader import parse_problem
from relagent.planning.task import World, tasks_for
from tests.learners.repair.towns import SWITCHES, Towns, contradictions, good, without_comments

RULES = good(
    "(and (walled ?x) (not (rich ?x)))", "(exists (?y - town) (and (road ?x ?y) (lit ?y) (good ?y)))"
)
WORLDS = {
    "plain": Towns(RULES),
    "switched effects": Towns(RULES, actions=SWITCHES),
    "seen through effects alone": Towns(RULES, actions=SWITCHES, unasked=True),
    "universal goal": Towns(RULES, actions=SWITCHES, goal="(forall (?x - town) (imply (good ?x) (lit ?x)))"),
    "disjunctive goal": Towns(RULES, goal="(or (done) (exists (?x - town) (and (good ?x) (rich ?x))))"),
}


def course(task, plan):
    """Where the plan fails, if anywhere, and whether its goal held before a step."""
    world, early = World(task), False
    for number, step in enumerate(plan.steps, 1):
        early |= bool(world.model.holds(task.problem.goal))
        if task.misfit(step) or not world.model.holds(
            task.domain.actions[step.action].precondition, task.binding(step)
        ):
            return number, early
        world.apply(step)
    return (None if world.model.holds(task.problem.goal) else "goal"), early


def convicting(job):
    attempts, found = [*job.valid, *job.invalid], set()
    for number, task in enumerate(tasks_for(job.domain, (attempt.problem for attempt in attempts))):
        plan = attempts[number].plan
        failure, early = course(task, plan)
        if number < len(job.valid):
            wrong = failure or (early and job.first_goal)
        else:
            wrong = not failure or plan.fails_at not in (None, failure)
        if wrong:
            found.add(id(attempts[number]))
    return found


def assert_same_verdicts(job):
    """Gives the number of plans that convict the rules."""
    named = [id(each.attempt) for each in contradictions(job)]
    assert sorted(named) == sorted(convicting(job))
    return len(named)


@pytest.mark.parametrize("name", WORLDS)
def test_the_true_rules_meet_every_claim(name):
    for seed in range(4):
        job = WORLDS[name].job(seed=seed, problems=6)
        assert job.valid
        assert job.invalid
        assert contradictions(job) == []
        assert contradictions(replace(job, invalid=without_comments(job.invalid))) == []


@pytest.mark.parametrize("name", WORLDS)
def test_mutants_of_generated_worlds(name):
    job, convicted = WORLDS[name].job(problems=6, length=14), 0
    for seed in range(10):
        invalid = without_comments(job.invalid) if seed % 2 else job.invalid
        domain = mutate(job.domain, KINDS, 1, seed).domain
        convicted += assert_same_verdicts(
            replace(job, domain=domain, invalid=invalid, first_goal=seed % 3 > 0)
        )
    assert convicted > 10


@pytest.mark.parametrize("name", [example.name for example in list_examples() if example.plans.is_dir()])
def test_mutants_of_the_bundled_examples(true_job, name):
    job, convicted = true_job(name), 0
    assert contradictions(job) == []
    job = replace(job, valid=job.valid[:7], invalid=job.invalid[:40:2])
    for seed, kind in enumerate(KINDS):
        invalid = without_comments(job.invalid) if seed % 2 else job.invalid
        domain = mutate(job.domain, [kind], 1, seed).domain
        convicted += assert_same_verdicts(replace(job, domain=domain, invalid=invalid))
    assert convicted > 5


@pytest.mark.parametrize("name", ["plain", "switched effects"])
def test_damaged_plans(name):
    job, rng = WORLDS[name].job(problems=6, length=10, first_goal=False), random.Random(0)

    def damaged(attempt):
        steps = list(attempt.plan.steps)
        steps[rng.randrange(len(steps))] = rng.choice([*steps, Step("juggle"), Step("dim", ("nowhere",))])
        return replace(attempt, plan=replace(attempt.plan, steps=tuple(steps)))

    valid, invalid = ([damaged(a) for a in side * 8] for side in (job.valid, job.invalid))
    invalid += without_comments(invalid)
    assert 20 < assert_same_verdicts(replace(job, valid=valid, invalid=invalid)) < len(valid) + len(invalid)


def complaint(world, steps, valid=True, fails_at=None, **options):
    """About a plan in a world where the capital is good."""
    job = world.job(problems=0, **options)
    text = f"""(define (problem p) (:domain towns) (:objects far - town)
      (:init (walled capital) (lit capital) (rich far) (road far capital)) (:goal {world.goal}))"""
    plan = Plan(tuple(Step(name, tuple(args)) for name, *args in map(str.split, steps)), fails_at)
    attempts = [Attempt(parse_problem(text, job.domain), plan)]
    found = contradictions(replace(job, **{"valid" if valid else "invalid": attempts}))
    return [(each.step, each.basic, each.message) for each in found]


def test_an_empty_plan_speaks_of_the_initial_state():
    reached, missed = (Towns(RULES, goal=goal) for goal in ("(good capital)", "(not (good capital))"))
    assert complaint(reached, []) == complaint(missed, [], valid=False) == []
    assert complaint(reached, [], valid=False) == [(None, False, "should fail, but works")]
    assert complaint(missed, []) == [
        (None, False, "should work, but fails at the goal: (not (good capital)) is not met")
    ]


def test_a_fact_that_no_effect_can_restore_is_not_blamed_on_the_rules():
    ((step, basic, message),) = complaint(
        WORLDS["switched effects"], ["dim capital", "dim capital", "finish"]
    )
    assert (step, basic) == (2, True)
    assert "(lit capital) is not met, whichever effects take place" in message


def test_a_basic_fact_that_the_rules_can_switch_is_said_to_be_one():
    ((step, basic, message),) = complaint(WORLDS["switched effects"], ["curfew", "dim capital", "finish"])
    assert (step, basic) == (2, True)
    assert "though the rules decide an effect on it" in message


def test_the_earliest_obstacle_is_named():
    steps = ["toggle capital", "dim capital", "dim capital", "finish"]
    assert complaint(WORLDS["switched effects"], steps) == [
        (1, True, "should work, but fails at step 1, (toggle capital): (rich capital) is not met")
    ]


@pytest.mark.parametrize(
    ("step", "label"), [("blame capital", {}), ("praise capital", {"valid": False, "fails_at": 1})]
)
def test_a_frozen_rule_is_not_called_a_basic_fact(step, label):
    ((number, basic, message),) = complaint(WORLDS["plain"], [step, "finish"], frozen=("good",), **label)
    assert (number, basic) == (1, False)
    assert "frozen" in message
