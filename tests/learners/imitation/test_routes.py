"""The default learner on domains in which something must travel."""

import json
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from benchmarks import own_suite, route_domains
from relagent import PddlEnvironment, from_plans, imitate, read_domain, run_episode, write_policy
from relagent.agents.agent_file import parse_agent
from relagent.agents.beliefs import goal_facts
from relagent.agents.exports.guarded_domain import guarded_domain, guarded_problem
from relagent.agents.exports.policy_forms import policy_dot, policy_prolog, policy_text
from relagent.agents.exports.prolog import quoted
from relagent.budget import Budget
from relagent.errors import InputError
from relagent.learners.imitation.regression.learner import Demonstration, RegressionLearner
from relagent.learners.imitation.regression.operators import Operators
from relagent.learners.imitation.regression.subplans import PlanCutter
from relagent.pddl.model import Attempt, Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.writer import write_domain
from relagent.planning.best_first_search import best_first_search
from relagent.planning.replay import replay
from relagent.planning.task import Task

WAREHOUSE = read_domain(own_suite.domain_path("warehouse"))


def attempt(domain, size, seed=0):
    problem = parse_problem(own_suite.problem(domain.name, size, seed), domain)
    task = Task(domain, problem)
    return Attempt(problem, Plan(tuple(best_first_search(task, task.initial, problem.goal, Budget()))))


@cache
def learned(name):
    domain = read_domain(own_suite.domain_path(name))
    return imitate(domain, from_plans(domain, [attempt(domain, size) for size in (2, 3, 4, 5)])).policy


def run(policy, size):
    problem = parse_problem(own_suite.problem(policy.domain.name, size), policy.domain)
    return run_episode(PddlEnvironment(policy.domain), policy, task=problem)


@pytest.mark.parametrize("name", route_domains.WORLDS)
def test_four_small_plans_teach_a_policy_for_large_maps(name):
    saved = parse_agent(write_policy(learned(name)))
    assert run(saved, 22).solved


def test_the_concepts_can_be_read():
    policy = learned("warehouse")
    assert len(policy.rules) == 4
    for text in (policy_text(policy), policy_dot(policy)):
        assert "along borders(?from, ?to)" in text
        assert "open:on(?b, ?to) and bears(?t, ?b)" in text


def test_the_exported_domain_allows_the_policys_steps_and_no_detour():
    episode, guarded = run(learned("warehouse"), 4), guarded_domain(learned("warehouse"))
    task = Task(parse_domain(write_domain(guarded)), guarded_problem(episode.problem, WAREHOUSE, guarded))
    assert replay(task, Plan(episode.steps)).valid
    at, roll = next((at, step) for at, step in enumerate(episode.steps) if step.action == "roll")
    back = Step("roll", (roll.args[0], roll.args[2], roll.args[1]))
    assert replay(task, Plan((*episode.steps[: at + 1], back))).failure.step == back


@pytest.mark.skipif(not shutil.which("swipl"), reason="needs swipl")
@pytest.mark.parametrize("name", ["warehouse", "castle"])
def test_prolog_proposes_the_policys_first_step(tmp_path, name):
    episode = run(learned(name), 8)
    problem, first = episode.problem, episode.decisions[0]

    def term(words):
        return quoted(words[0]) + (f"({', '.join(map(quoted, words[1:]))})" if words[1:] else "")

    lines = [f"fact({term(fact)})." for fact in (*problem.init, *goal_facts(problem.goal))]
    kinds = learned(name).domain.supertypes
    lines += [f"{term(('is_a', x, kind))}." for x, own in problem.objects.items() for kind in kinds(own)]
    step = term((first.action.action, *first.action.args))
    lines.append(f"main :- decide(Rule, _), proposes(Rule, {step}), write(Rule).")
    (tmp_path / "a.pl").write_text(policy_prolog(learned(name)) + "\n".join(lines) + "\n")
    command = ["swipl", "-q", "-g", "main", "-t", "halt", tmp_path / "a.pl"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.stdout, result.stderr) == (first.rule, "")


def test_a_detour_is_cleaned_away():
    shown = attempt(WAREHOUSE, 2)
    cutter = PlanCutter(Operators(WAREHOUSE), Task(WAREHOUSE, shown.problem), Budget())
    clean = cutter.without_redundant_steps(shown.plan.steps)
    at, lift = next((at, step) for at, step in enumerate(clean) if step.action == "lift")
    padded = [*clean[:at], lift, replace(lift, action="lower"), *clean[at:]]
    assert replay(Task(WAREHOUSE, shown.problem), Plan(tuple(padded))).valid
    assert cutter.without_redundant_steps(padded) == clean


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ("(:nearer (n ?a) :along (and) :target (and))", "the ends of a step"),
        ("(:nearer (on ?a ?b) :along (and) :target (and))", "which is taken"),
        ("(:nearer (n ?a ?b) :along (borders ?a ?b))", ":target and a condition"),
        ("(:nearer (n ?a ?b) :along (borders ?a ?b) :target (bare ?a))", r"\?a"),
        (
            "(:nearer (n ?a ?b) :along (and) :target (and))(:rule r :if (not (n ?a ?b)) :do (roll ?t ?a ?b))",
            "plain conjunct",
        ),
    ],
)
def test_a_faulty_concept_is_refused(sections, message):
    with pytest.raises(InputError, match=message):
        parse_agent(
            f"(define (agent a) (:format 1) (:kind policy) (:domain warehouse) {sections})", WAREHOUSE
        )


@pytest.fixture
def one_barge_each(tmp_path):
    """The one plan never shows a skipper changing barges, as a skipper must who is left alone."""
    (tmp_path / "p.pddl").write_text(
        """(define (problem p) (:domain barges) (:objects q1 q2 q3 s1 s2 b1 b2)
        (:init (skipper s1) (skipper s2) (barge b1) (barge b2) (unmanned b1) (unmanned b2)
          (by s1 q1) (by s2 q1) (by b1 q1) (by b2 q1) (canal q1 q2) (canal q2 q3) (canal q3 q2) (canal q2 q1)
          (footpath q1 q3) (footpath q3 q1))
        (:goal (and (by b1 q3) (by b2 q3))))"""
    )
    trips = (f"(embark s{n} b{n} q1) (sail s{n} b{n} q1 q2) (sail s{n} b{n} q2 q3)" for n in (1, 2))
    (tmp_path / "p.plan").write_text("\n".join(trips).replace(") ", ")\n"))
    return own_suite.domain_path("barges"), tmp_path


def test_where_it_is_stuck_it_learns_the_way_on(relagent, one_barge_each):
    assert ":do (land " in relagent("imitate", *one_barge_each).stdout


def test_the_way_on_can_come_from_a_planner(relagent, one_barge_each, fast_downward):
    assert ":do (land " in relagent("imitate", *one_barge_each, "--planner", "fast-downward").stdout
    assert ":do (land " not in relagent("imitate", *one_barge_each, "--planner", "true {problem}").stdout
    broken = relagent("imitate", *one_barge_each, "--planner", "false {problem}")
    assert (broken.exit_code, "the planner failed" in broken.stderr) == (2, True)


def test_a_failing_policy_says_so_and_fail_under_makes_that_exit_1(relagent, tmp_path):
    # A disjunctive goal gives rules no atoms, so they cannot tell which door is wanted.
    (tmp_path / "domain.pddl").write_text(
        """(define (domain doors) (:requirements :adl) (:predicates (shut) (won ?d) (next ?a ?b))
        (:action open :parameters (?d) :precondition (shut) :effect (and (not (shut)) (won ?d))))"""
    )
    for number, door in enumerate("abab"):
        (tmp_path / f"p{number}.pddl").write_text(
            f"(define (problem p{number}) (:domain doors) (:objects a b) (:init (shut))"
            f" (:goal (or (won {door}) (next a a))))"
        )
        (tmp_path / f"p{number}.plan").write_text(f"(open {door})")
    call = ("imitate", tmp_path / "domain.pddl", tmp_path, "--json")
    plain = relagent(*call)
    assert (plain.exit_code, "fails 2 training problems" in plain.stderr) == (0, True)
    assert [failure["ending"] for failure in json.loads(plain.stdout)["unsolved"]] == ["dead_end"] * 2
    assert [relagent(*call, "--fail-under", x).exit_code for x in (0.5, 0.6, 70)] == [0, 1, 2]


QUARRY = parse_domain("""(define (domain quarry)
  (:predicates (at ?x) (leads ?x ?y) (open ?x) (gem ?x) (soft ?x) (rich))
  (:action walk :parameters (?x ?y) :precondition (and (at ?x) (leads ?x ?y) (open ?y))
    :effect (and (at ?y) (not (at ?x))))
  (:action blast :parameters (?x ?y) :precondition (and (at ?x) (leads ?x ?y))
    :effect (and (open ?y) (not (gem ?y))))
  (:action dig :parameters (?x ?y) :precondition (and (at ?x) (leads ?x ?y) (soft ?y)) :effect (open ?y))
  (:action pocket :parameters (?x) :precondition (and (at ?x) (gem ?x)) :effect (rich)))""")


def tunnel(size):
    """A scripted teacher blasts its way along, and digs where the gem is."""
    cells = [f"c{number}" for number in range(size + 1)]
    links = list(pairwise(cells))
    init = "".join(f"(leads {a} {b})" for a, b in links) + f"(at c0) (open c0) (gem c{size}) (soft c{size})"
    text = f"(define (problem p) (:domain quarry) (:objects {' '.join(cells)}) (:init {init}) (:goal (rich)))"
    steps = [Step(name, link) for link in links for name in ("dig" if link == links[-1] else "blast", "walk")]
    return Attempt(parse_problem(text, QUARRY), Plan((*steps, Step("pocket", (cells[-1],)))))


def test_a_dead_end_is_blamed_on_what_the_teacher_never_did():
    plans = [Demonstration(each.problem, each.plan.steps) for each in map(tunnel, (2, 3, 4))]
    learner = RegressionLearner(Operators(QUARRY), lambda problem: None, Budget())
    first, last = learner.policies(plans, Task(QUARRY, plans[0].problem).database([plans[0].problem.init]))
    solved = [run_episode(PddlEnvironment(QUARRY), p, task=tunnel(30).problem).solved for p in (first, last)]
    assert solved == [False, True]
    assert "not gem(?y)" in policy_text(last)
