from pathlib import Path

import pytest

from relagent.agents.agent_file import open_agent_file
from relagent.agents.protocols import Percept
from relagent.errors import InputError
from relagent.learners.skills.formats.forms import skills_text
from relagent.learners.skills.formats.skill_file import (
    initial_program,
    parse_skills,
    read_skills,
    write_skills,
)
from relagent.learners.skills.interpreter.agenda import orders_in_force
from relagent.learners.skills.interpreter.agent import SkillAgent
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Goal, SkillProgram
from relagent.logic.formulas import Atom
from relagent.pddl.model import Problem
from relagent.pddl.reader import parse_domain, read_domain
from relagent.simulators.registry import make

SAMPLES = Path(__file__).parent / "samples"
LAMPS = read_domain(SAMPLES / "lamps.pddl")
OVEN = parse_domain(
    """(define (domain oven) (:requirements :typing :numeric-fluents) (:types dish)
         (:predicates (seen ?d - dish) (done ?d - dish)) (:functions (heat ?d - dish) (limit))
         (:action warm :parameters (?d - dish)) (:action wait :parameters ()))"""
)


def text_of(sections, domain=LAMPS):
    return f"(define (agent a) (:format 1) (:kind skills) (:domain {domain.name})\n{sections})"


def test_the_stored_sample_reads_back_equal_with_provisos_and_counts():
    program = read_skills(SAMPLES / "lamps.skills", LAMPS)
    again = parse_skills(write_skills(program, LAMPS))
    assert again == program
    assert [str(part) for skill in again.skills for part in skill.provided] == ["(wasteful ?d)"]
    assert [(order.undone, order.seen) for order in again.precedences.values()] == [(1, 4)]


def test_writing_keeps_comments_and_layout_and_settles():
    text = (SAMPLES / "lamps.skills").read_text()
    program = parse_skills(text, LAMPS)
    written = write_skills(program, LAMPS, open_agent_file(text, LAMPS))
    assert written.startswith(text[: text.index("  (:order")])
    assert write_skills(program, LAMPS, open_agent_file(written)) == written


def test_primitives_and_numeric_tests_read_back_equal():
    sections = """(:concept (done ?d - dish) (>= (heat ?d) (- (limit) 5)))
      (:primitive (bake ?d - dish) :start (seen ?d) :requires (< (heat ?d) 300)
        :actions ((when (< (abs (heat ?d)) 90) (warm ?d)) (wait)) :effects ((done ?d)))
      (:skill (done ?d) :start ((> (heat ?d) 0)) :subgoals ((can-bake ?d)) :do (bake ?d))"""
    program = parse_skills(text_of(sections, OVEN), OVEN)
    assert parse_skills(write_skills(program, OVEN)) == program
    shown = skills_text(SkillAgent(program, OVEN))
    assert "heat(?d) >= limit() - 5" in shown
    assert "warm(?d) if abs(heat(?d)) < 90" in shown


@pytest.mark.parametrize(
    ("test", "passing"),
    [
        ("(> (heat ?d) 50)", ["pie"]),
        ("(<= (heat ?d) -4)", ["ice"]),
        ("(not (> (heat ?d) 50))", ["ice", "unseen"]),
        ("(> (- (heat ?d)) 0)", ["ice"]),
        ("(>= (abs (* 2 (heat ?d))) (+ (limit) 0))", ["pie"]),
        ("(< (/ (heat ?d) 0) 1)", []),
        ("(exists (?e - dish) (< (heat ?e) (heat ?d)))", ["pie"]),
        ("(> (limit) 99)", ["pie", "ice", "unseen"]),
    ],
)
def test_numeric_tests_follow_the_percept(test, passing):
    program = parse_skills(text_of(f"(:concept (c ?d - dish) {test})", OVEN), OVEN)
    dishes = dict.fromkeys(("pie", "ice", "unseen"), ("dish",))
    situation = BeliefState(Knowledge(OVEN, program, False), Problem("p", "oven", dishes), Percept(set()))
    situation.holds(Goal(("c", "pie")))  # an answer that must not be remembered
    situation.perceive(Percept(set(), {("heat", "pie"): 80, ("heat", "ice"): -4, ("limit",): 100}))
    assert [dish for dish in dishes if situation.holds(Goal(("c", dish)))] == passing


@pytest.mark.parametrize(
    ("sections", "signature"),
    [
        ("(:concept (a ?r ?r - room) (here ?r))", ["?r - room", "?r2 - room"]),
        ("(:concept (a hall ?x - room) (here ?x))", ["?x", "?x2 - room"]),
        ("(:concept (a ?r - room) (here ?r)) (:concept (a ?d - device) (on ?d))", ["?d"]),
    ],
)
def test_a_concept_has_a_parameter_for_each_argument_of_its_heads(sections, signature):
    known = Knowledge(LAMPS, parse_skills(text_of(sections), LAMPS)).domain.predicates
    assert list(map(str, known["a"])) == signature


def test_a_goal_is_open_whichever_of_a_concepts_rules_is_about_it():
    domain = parse_domain("""(define (domain shop) (:requirements :typing) (:types cup pan)
      (:predicates (clean ?x) (wet ?x)))""")
    sections = "(:concept (clean ?c - cup) (wet ?c)) (:concept (clean ?p - pan) (wet ?p))"
    knowledge = Knowledge(domain, parse_skills(text_of(sections, domain), domain))
    task = Problem("p", "shop", {"mug": ("cup",)}, goal=Atom("clean", ("mug",)))
    assert BeliefState(knowledge, task, Percept(set())).holds(Goal(("open:clean", "mug")))


def test_an_order_without_counts_is_in_force():
    assert len(orders_in_force(parse_skills(text_of("(:order (lit ?r) (on ?d))"), LAMPS))) == 1


def test_a_world_without_skills_starts_empty():
    assert initial_program(make("blocks", {})) == SkillProgram()


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ("(:concept (a) (not (b))) (:concept (b) (a))", "not stratified"),
        ("(:concept (lit ?r) (here ?r))", "derives or changes"),
        ("(:concept (a ?r))", "the condition under which 'a' holds"),
        ("(:concept (a ?r) (> (size ?r) 1))", "a declared function"),
        ("(:concept (a ?r) (> ?r 1))", "a number or an attribute"),
        ("(:concept (a ?r) (= (size ?r) 1))", "one of <, <=, >, >="),
        ("(:skill (lit ?r) :do (wlak ?r ?r))", "walk"),
        ("(:skill (lit ?r) :do (walk ?r))", "expected 2 arguments"),
        ("(:skill (lit ?r) :parameters ())", "a variable that a parameter"),
        ("(:skill (lit ?r) :subgoal ())", ":subgoals"),
        ("(:skill (lit ?r) :start () :start ())", "found a second"),
        ("(:skill (lit ?r) :subgoals ((goal:lit ?r)))", "a predicate or a concept"),
        ("(:skill)", "the goal that the skill achieves"),
        ("(:primitive (walk) :actions (walk hall hall))", "which is taken"),
        ("(:primitive (idle))", "expected :actions"),
        ("(:order (lit ?r) (on ?d) :undone 3 :of 2)", "at most"),
        ("(:order (lit ?r) (on ?d) :of many)", "a count"),
    ],
)
def test_errors_are_located(sections, message):
    with pytest.raises(InputError) as caught:
        parse_skills(text_of(sections), LAMPS)
    assert message in caught.value.message
    assert caught.value.location.line == 2
