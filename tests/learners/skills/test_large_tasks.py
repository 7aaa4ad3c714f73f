"""What is learned on small problems must hold up on ones with hundreds of goals."""

from itertools import pairwise

import pytest

from benchmarks.small_domains import DOMAINS
from relagent import SkillAgent, SkillProgram, parse_skills, write_skills
from relagent.errors import InputError
from relagent.learners.skills.formats.forms import skills_text
from relagent.learners.skills.model import knowledge
from relagent.learners.skills.model.belief_state import BeliefState
from relagent.learners.skills.model.program import Goal
from relagent.learners.skills.solver.solver import Settings, Solver
from relagent.pddl.reader import parse_domain, parse_problem, read_domain

ALONE = Settings(means_ends=False, search=False)

# The river flows one way, so a coin that is left behind is lost.
RIVER = parse_domain("""(define (domain river) (:requirements :typing) (:types bend coin toll)
  (:predicates (afloat ?b - bend) (flows ?a ?b - bend) (glints ?c - coin ?b - bend) (owned ?c - coin)
               (due ?t - toll ?b - bend) (paid ?t - toll))
  (:action drift :parameters (?a ?b - bend) :precondition (and (afloat ?a) (flows ?a ?b))
    :effect (and (afloat ?b) (not (afloat ?a))))
  (:action scoop :parameters (?c - coin ?b - bend) :precondition (and (afloat ?b) (glints ?c ?b))
    :effect (and (owned ?c) (not (glints ?c ?b))))
  (:action pay :parameters (?t - toll ?c - coin ?b - bend)
    :precondition (and (afloat ?b) (due ?t ?b) (owned ?c)) :effect (and (paid ?t) (not (owned ?c)))))""")

# Any guest takes any room, but some can only take one downstairs.
INN = parse_domain("""(define (domain inn) (:requirements :typing :negative-preconditions) (:types guest room)
  (:predicates (vacant ?r - room) (downstairs ?r - room) (frail ?g - guest) (lodged ?g - guest))
  (:action lodge :parameters (?g - guest ?r - room) :precondition (and (vacant ?r) (not (frail ?g)))
    :effect (and (lodged ?g) (not (vacant ?r))))
  (:action assist :parameters (?g - guest ?r - room)
    :precondition (and (vacant ?r) (downstairs ?r) (frail ?g))
    :effect (and (lodged ?g) (not (vacant ?r)))))""")

LADDER = parse_domain("""(define (domain ladder) (:predicates (on ?r) (over ?a ?b))
  (:action climb :parameters (?a ?b) :precondition (and (on ?a) (over ?b ?a))
    :effect (and (on ?b) (not (on ?a))))
  (:action descend :parameters (?x ?y) :precondition (and (on ?x) (over ?x ?y))
    :effect (and (on ?y) (not (on ?x)))))""")


def names(stem, count):
    return [f"{stem}{number:03}" for number in range(count)]


def problem(domain, objects, init, goal):
    parts = " ".join(objects), " ".join(init), " ".join(goal)
    text = "(define (problem p) (:domain {}) (:objects {}) (:init {}) (:goal (and {})))"
    return parse_problem(text.format(domain.name, *parts), domain)


def river(size):
    bends, coins, tolls = names("b", size + 3), names("c", size), names("t", size)
    init = [f"(afloat {bends[0]})", *(f"(flows {a} {b})" for a, b in pairwise(bends))]
    init += [f"(glints {coin} {bend})" for coin, bend in zip(coins, bends[1:], strict=False)]
    init += [f"(due {toll} {bends[-1]})" for toll in tolls]
    objects = [*bends, "- bend", *coins, "- coin", *tolls, "- toll"]
    return problem(RIVER, objects, init, [f"(paid {toll})" for toll in tolls])


def inn(size):
    guests, rooms = names("g", 2 * size), names("r", 2 * size)
    init = [f"(vacant {room})" for room in rooms] + [f"(downstairs {room})" for room in rooms[:size]]
    init += [f"(frail {guest})" for guest in guests[size:]]
    return problem(
        INN, [*guests, "- guest", *rooms, "- room"], init, [f"(lodged {guest})" for guest in guests]
    )


def ladder(start, end):
    rungs = names("r", max(start, end) + 1)
    init = [f"(on {rungs[start]})", *(f"(over {upper} {lower})" for lower, upper in pairwise(rungs))]
    return problem(LADDER, rungs, init, [f"(on {rungs[end]})"])


def trained(domain, problems):
    solver = Solver(domain, SkillProgram(), Settings(learn=True))
    assert all(solver.solve(task).solved for task in problems)
    program = solver.knowledge.program
    assert parse_skills(write_skills(program, domain), domain) == program
    return program


def test_a_detour_becomes_a_chance_that_serves_any_number_of_goals():
    program = trained(RIVER, map(river, (1, 2, 3, 3)))
    assert "scoop(?c, ?b) if for some ?t: toll, open:paid(?t)" in skills_text(SkillAgent(program, RIVER))
    assert len(Solver(RIVER, program, ALONE).solve(river(60)).steps) == 62 + 60 + 60
    program.chances.clear()
    assert not Solver(RIVER, program, ALONE).solve(river(60)).solved


def test_a_dead_end_teaches_which_goals_go_first():
    program = trained(INN, map(inn, (1, 2, 3)))
    assert [str(order.condition) for order in program.orders] == ["(and (frail ?x1) (not (frail ?y1)))"]
    assert Solver(INN, program, ALONE).solve(inn(60)).solved


def test_a_route_learned_in_one_direction_serves_the_other():
    assert len(Solver(LADDER, trained(LADDER, [ladder(0, 3)]), ALONE).solve(ladder(50, 0)).steps) == 50


@pytest.mark.parametrize("name", ["waiter", "kitchen"])
def test_a_step_asks_no_more_questions_in_a_larger_task(name, monkeypatch):
    small = DOMAINS[name]
    domain = read_domain(small.path)
    program = trained(domain, [parse_problem(small.problem(1 + n // 4, n), domain) for n in range(12)])
    asked, holds = [], BeliefState.holds
    monkeypatch.setattr(BeliefState, "holds", lambda *call: asked.append(1) or holds(*call))
    per_step = []
    for size in (200, 400):
        asked.clear()
        steps = Solver(domain, program, ALONE).solve(parse_problem(small.problem(size, 0), domain)).steps
        per_step.append(len(asked) / len(steps))
    assert per_step[1] < 1.15 * per_step[0]


def test_a_long_chain_of_skills_is_indexed_once(monkeypatch):
    length = 300
    sections = " ".join(
        f"(:concept (c{n}) (or)) (:skill (c{n}) :subgoals (c{(n + 1) % length}))" for n in range(length)
    )
    program = parse_skills(
        f"(define (agent a) (:format 1) (:kind skills) (:domain ladder) {sections})", LADDER
    )
    looked_at, key_of = [], knowledge.key_of
    indexed = knowledge.Knowledge(LADDER, program)
    monkeypatch.setattr(knowledge, "key_of", lambda head: looked_at.append(head) or key_of(head))
    assert [indexed.skills_for(Goal((f"c{n}",))) for n in range(length)] == [[s] for s in program.skills]
    assert len(looked_at) == length


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("(:chance (scoop ?c ?c))", "a variable of its own"),
        ("(:chance (scop ?c ?b))", "did you mean 'scoop'"),
        ("(:chance (scoop ?c ?b) :if (paid ?t))", "expected a variable that"),
        ("(:first (paid ?t))", "the second goal"),
    ],
)
def test_a_faulty_chance_or_order_is_refused(section, message):
    with pytest.raises(InputError, match=message):
        parse_skills(f"(define (agent a) (:format 1) (:kind skills) (:domain river) {section})", RIVER)
