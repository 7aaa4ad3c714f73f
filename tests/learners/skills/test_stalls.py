"""What skills do on their own where they stall or loop, and the policy that stands in where they fail."""

from dataclasses import replace

import pytest

from relagent import (
    PddlEnvironment,
    Settings,
    SkillAgent,
    SkillProgram,
    SkillStore,
    Solver,
    parse_skills,
    read_skills,
    run_episode,
    solve_problems,
    write_skills,
)
from relagent.agents.episodes import Ending
from relagent.errors import InputError
from relagent.learners.skills.formats.forms import skills_text
from relagent.pddl.reader import parse_domain, parse_problem

ALONE = Settings(means_ends=False, search=False)


def written(domain, sections=""):
    head = f"(define (agent a) (:format 1) (:kind skills) (:domain {domain.name})"
    return parse_skills(f"{head} {sections})", domain)


def task(domain, objects, init, goal):
    body = f"(:domain {domain.name}) (:objects {objects}) (:init {init}) (:goal (and {goal}))"
    return parse_problem(f"(define (problem p{len(objects)}) {body})", domain)


def plan(domain, program, problem):
    """The same from `solve` and from `run`, but for the loops that `solve` cuts out."""
    steps = Solver(domain, program, ALONE).solve(problem).steps
    episode = run_episode(PddlEnvironment(domain, [problem]), SkillAgent(program, domain))
    assert episode.solved == (steps is not None)
    return steps and " ".join(map(str, steps))


TEA = parse_domain("""(define (domain tea) (:predicates (hot) (leaves) (cup) (tea))
  (:action boil :effect (hot)) (:action buy :effect (leaves)) (:action rinse :effect (cup))
  (:action brew :precondition (and (hot) (leaves) (cup)) :effect (tea)))""")


def test_a_skill_is_stretched_to_the_parts_of_its_start_that_always_held_in_training():
    solver = Solver(TEA, SkillProgram(), Settings(learn=True, search=False))
    assert solver.solve(task(TEA, "", "(hot) (leaves)", "(tea)")).solved
    assert plan(TEA, solver.knowledge.program, task(TEA, "", "", "(tea)")) == "(rinse) (boil) (buy) (brew)"


def test_an_action_that_no_skill_uses_is_not_stretched():
    assert plan(TEA, SkillProgram(), task(TEA, "", "", "(tea)")) is None


# The quick way to each lamp puts the other out. The slow way takes more steps than that seems to cost.
LAMPS = parse_domain("""(define (domain lamps)
  (:predicates (lit ?l) (other ?l ?m) (has ?n) (next ?n ?m) (enough ?n))
  (:action steal :parameters (?l ?m) :precondition (other ?l ?m) :effect (and (lit ?l) (not (lit ?m))))
  (:action earn :parameters (?n ?m) :precondition (and (has ?n) (next ?n ?m)) :effect (has ?m))
  (:action pay :parameters (?l ?n) :precondition (and (has ?n) (enough ?n)) :effect (lit ?l)))""")
SAVING = """(:skill (lit ?l) :start (enough ?n) :subgoals (has ?n) :do (pay ?l ?n))
  (:skill (has ?m) :start (next ?n ?m) :subgoals (has ?n) :do (earn ?n ?m))"""


def lamps(enough):
    amounts = [f"n{n}" for n in range(9)]
    init = "(other a b) (other b a) (has n0)" + "".join(f"(next n{n} n{n + 1})" for n in range(8))
    return task(LAMPS, f"a b {' '.join(amounts)}", init + enough, "(lit a) (lit b)")


def test_the_steps_of_a_loop_cost_more_until_another_way_is_cheaper():
    steps = plan(LAMPS, written(LAMPS, SAVING), lamps("(enough n8)"))
    assert steps.count("earn") == 8
    assert steps.count("pay") == 1


def test_a_loop_with_no_way_out_still_ends_as_a_loop():
    program = written(LAMPS, SAVING)
    assert plan(LAMPS, program, lamps("")) is None
    assert run_episode(PddlEnvironment(LAMPS, [lamps("")]), SkillAgent(program, LAMPS)).ending is Ending.LOOP


def test_a_goal_that_another_could_spoil_for_good_goes_first():
    mill = parse_domain("""(define (domain mill) (:predicates (whole ?p) (cut ?p) (of ?p ?w) (wood ?w))
      (:action saw :parameters (?p ?w) :precondition (and (whole ?p) (wood ?w))
        :effect (and (cut ?p) (of ?p ?w) (not (whole ?p)))))""")
    problem = task(mill, "leg ash oak", "(whole leg) (wood ash) (wood oak)", "(cut leg) (of leg oak)")
    assert plan(mill, SkillProgram(), problem) == "(saw leg oak)"


# A guest is seen on any of several days, but a fussy one only on a day with sun, and each day serves once.
DAYS = parse_domain("""(define (domain days) (:requirements :adl) (:types guest day)
  (:predicates (free ?d - day) (sunny ?d - day) (mild ?d - day) (fussy ?g - guest) (seen ?g - guest)
               (calm ?g - guest))
  (:action host :parameters (?g - guest ?d - day) :precondition (free ?d)
    :effect (and (not (free ?d)) (seen ?g) (when (and (fussy ?g) (not (sunny ?d))) (not (calm ?g))))))""")


def days(size, fussy=None):
    count = size + (fussy or size)
    guests, sunny = [f"g{n}" for n in range(count)], range(size, count)
    init = [f"(free d{n}) (calm g{n})" for n in range(count)]
    init += [f"(sunny d{n - size}) (fussy g{n})" for n in sunny]
    objects = f"{' '.join(guests)} - guest {' '.join(f'd{n}' for n in range(count))} - day"
    return task(DAYS, objects, " ".join(init), " ".join(f"(seen {g}) (calm {g})" for g in guests))


POLICY = """(:policy (:rule hard :if (and (open:seen ?g) (fussy ?g) (sunny ?d)) :do (host ?g ?d)))"""


def test_skills_go_on_from_where_the_policy_stops():
    assert plan(DAYS, SkillProgram(), days(2)) is None
    program = written(DAYS, POLICY)
    assert plan(DAYS, program, days(1)) == "(host g1 d0) (host g0 d1)"
    assert parse_skills(write_skills(program, DAYS), DAYS).policy.rules == program.policy.rules
    assert "host(?g" in skills_text(SkillAgent(program, DAYS)).split("Policy, which acts first")[1]


def test_a_policy_that_loops_gives_way_to_the_skills():
    program = written(LAMPS, SAVING + "(:policy (:rule greedy :if (open:lit ?l) :do (steal ?l ?m)))")
    assert "pay" in plan(LAMPS, program, lamps("(enough n8)"))


def test_a_second_policy_is_refused():
    with pytest.raises(InputError, match="expected one :policy"):
        written(DAYS, POLICY * 2)


def test_a_policy_is_learned_only_where_skills_alone_fail(tmp_path, monkeypatch):
    # An order of goals would mend this domain too.
    monkeypatch.setattr("relagent.learners.skills.learning.tuning.Tuner.mend", lambda *_: False)
    problems = [days(size, fussy) for size in (1, 2, 3) for fussy in (1, 2)]
    easy = [replace(p, init=tuple(fact for fact in p.init if fact[0] != "fussy")) for p in problems]
    for name, training in (("easy", easy), ("hard", problems)):
        store = SkillStore(PddlEnvironment(DAYS), tmp_path / name, create=True)
        assert all(solution.solved for solution in solve_problems(store, training, Settings(learn=True)))
    assert read_skills(tmp_path / "easy").policy is None
    program = read_skills(tmp_path / "hard")
    assert plan(DAYS, replace(program, policy=None), days(20)) is None
    assert plan(DAYS, program, days(20)).count("host") == 40
