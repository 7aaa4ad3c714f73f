from dataclasses import replace
from itertools import count, pairwise
from types import SimpleNamespace

import pytest

from benchmarks.small_domains import DOMAINS
from relagent import budget
from relagent.agents.protocols import Percept
from relagent.budget import Budget, OutOfTimeError
from relagent.learners.skills.formats.skill_file import parse_skills, write_skills
from relagent.learners.skills.interpreter.agenda import GoalAgenda, orders_in_force
from relagent.learners.skills.interpreter.cycle import Interpreter
from relagent.learners.skills.model.actors import InModel
from relagent.learners.skills.model.program import Goal, Skill, SkillProgram
from relagent.learners.skills.solver import impasses
from relagent.learners.skills.solver.pursuit import GoalPursuit
from relagent.learners.skills.solver.solver import Settings, Solver
from relagent.logic.formulas import Atom
from relagent.pddl.model import Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem, read_domain
from relagent.planning.replay import changes_along, replay, states_after
from relagent.planning.task import Task
from relagent.simulators.registry import make

LEARN = Settings(learn=True)
ALONE = Settings(means_ends=False, search=False)
BLOCKS = make("blocks", {}).domain


def trained(domain, problems, settings=LEARN):
    program = SkillProgram()
    solver = Solver(domain, program, settings)
    assert all(solver.solve(problem).solved for problem in problems)
    return program


def blocks(size, goal, seeds):
    return [make("blocks", {"blocks": size, "goal": goal}).task_for(seed) for seed in seeds]


def tower(names, goal):
    on = " ".join(f"(on {upper} {lower})" for upper, lower in pairwise(names))
    init = f"(hand-empty) (clear {names[0]}) (ontable {names[-1]}) {on}"
    return parse_problem(
        f"(define (problem t) (:domain {BLOCKS.name}) (:objects {' '.join(names)} - block)"
        f" (:init {init}) (:goal {goal}))",
        BLOCKS,
    )


def small_domain(checkout, name):
    domain = read_domain(checkout / "benchmarks" / "small_domains" / f"{name}.pddl")
    return domain, lambda size, seed: parse_problem(DOMAINS[name].problem(size, seed), domain)


def test_one_tower_teaches_a_recursive_skill_that_clears_any_tower():
    program = trained(BLOCKS, [tower("abcd", "(clear d)")])
    shapes = {(str(s.head), *map(str, s.start), "->", *map(str, s.subgoals)) for s in program.skills}
    assert ("(clear ?y)", "(on ?x ?y)", "->", "(can-unstack ?x ?y)") in shapes
    assert ("(can-unstack ?x ?y)", "(on ?x ?y)", "->", "(clear ?x)", "(hand-empty)") in shapes
    solution = Solver(BLOCKS, program, ALONE).solve(tower([f"b{n}" for n in range(40)], "(clear b39)"))
    assert (len(solution.steps), solution.solver_calls) == (77, 0)


def test_solving_a_problem_again_needs_no_solver_and_adds_no_duplicate():
    solver = Solver(BLOCKS, SkillProgram(), LEARN)
    first, second = (solver.solve(tower("abcd", "(on d a)")) for _ in range(2))
    assert first.solver_calls > 0
    assert (second.solver_calls, second.learned) == (0, ())
    assert second.cycles == len(second.steps) < first.cycles


def test_without_learning_the_program_stays_empty():
    program = SkillProgram()
    assert Solver(BLOCKS, program, Settings()).solve(tower("abc", "(on c a)")).solved
    assert program == SkillProgram()


def test_towers_are_built_from_the_bottom_up():
    program = trained(BLOCKS, [p for n in (3, 4, 5) for p in blocks(n, "towers", range(10))])
    order = {(str(p.first), str(p.second)) for p in orders_in_force(program)}
    assert ("(on ?x1 ?x2)", "(on ?x3 ?x1)") in order
    for problem in blocks(25, "towers", range(3)):
        assert len(Solver(BLOCKS, program, ALONE).solve(problem).steps) <= 4 * 25


def test_acting_in_the_world_learns_as_well_as_in_the_model():
    world, program = make("blocks", {"blocks": 4, "goal": "on"}), SkillProgram()
    solver = Solver(BLOCKS, program, replace(LEARN, in_model=False))
    assert all(solver.solve(world.task_for(seed), world, seed).solved for seed in range(20))
    assert all(Solver(BLOCKS, program, ALONE).solve(p).solved for p in blocks(15, "on", range(5)))


def test_a_subgoal_that_an_outside_event_undoes_is_taken_up_again():
    program = trained(BLOCKS, [p for n in (3, 4) for p in blocks(n, "on", range(15))])
    init = "(hand-empty) (ontable a) (ontable b) (ontable d) (on c a) (clear b) (clear c) (clear d)"
    text = f"(:domain {BLOCKS.name}) (:objects a b c d - block) (:init {init}) (:goal (on a b))"
    problem = parse_problem(f"(define (problem p) {text})", BLOCKS)
    subgoals = Atom("clear", ("?y",)), Atom("holding", ("?x",))
    stack = Skill(
        Atom("on", ("?x", "?y")),
        BLOCKS.actions["stack"].parameters,
        (),
        subgoals,
        Atom("stack", ("?x", "?y")),
    )
    program.skills = [stack, *(skill for skill in program.skills if skill.head != stack.head)]
    actor = InModel(Solver(BLOCKS, program, ALONE).knowledge, problem, Budget(), Budget())
    interpreter = Interpreter(GoalAgenda(actor).chooser, Goal(("on", "a", "b")))
    for expected in ("(unstack c a)", "(putdown c)"):
        step = interpreter.next_step()
        assert str(step) == expected
        actor.do(step)
    top = interpreter.path[0]
    actor.perceive(Percept(actor.facts - {("clear", "b"), ("ontable", "d")} | {("on", "d", "b")}))
    assert interpreter.next_step() == Step("unstack", ("d", "b"))
    assert interpreter.path[0] is top


def test_a_start_condition_that_leads_into_a_trap_is_narrowed(checkout):
    domain, problem = small_domain(checkout, "laundry")
    program = trained(domain, [problem(1 + seed // 5, seed) for seed in range(15)])
    tumbling = [
        skill for skill in program.skills if skill.primitive and skill.primitive.predicate == "tumble"
    ]
    assert {tuple(map(str, skill.provided)) for skill in tumbling} == {("(not (woollen ?g))",)}
    assert Solver(domain, program, ALONE).solve(problem(12, 99)).solved


def test_a_proviso_is_not_kept_if_the_time_runs_out_while_it_is_tried(checkout, monkeypatch):
    def out_of_time(actor, *_):
        tried.extend(skill for skill in actor.knowledge.program.skills if skill.provided)
        raise OutOfTimeError

    (domain, problem), program, tried = small_domain(checkout, "laundry"), SkillProgram(), []
    monkeypatch.setattr(impasses, "execute", out_of_time)
    solver = Solver(domain, program, LEARN)
    assert any(solver.solve(problem(1 + seed // 5, seed)) and tried for seed in range(15))
    assert [skill for skill in program.skills if skill.provided] == []


def test_a_plan_stands_if_the_time_runs_out_in_a_second_attempt(monkeypatch):
    def mend_until_the_deadline(pursuit, actor, *_):
        actor.budget.seconds = 0
        return True

    monkeypatch.setattr(GoalPursuit, "_mend", mend_until_the_deadline)
    solution = Solver(BLOCKS, SkillProgram(), LEARN).solve(tower("abc", "(clear c)"))
    assert list(map(str, solution.steps)) == ["(unstack a b)", "(putdown a)", "(unstack b c)"]


def learned_and_planned(checkout, settings):
    domain, problem = small_domain(checkout, "kitchen")
    solver = Solver(domain, SkillProgram(), settings)
    solutions = [solver.solve(problem(1 + seed // 2, seed)) for seed in range(6)]
    assert all(solution.solved for solution in solutions)
    return write_skills(solver.knowledge.program, domain), [(s.steps, s.cycles) for s in solutions]


@pytest.mark.parametrize("learn", [True, False])
def test_a_slow_clock_and_a_close_limit_change_nothing(checkout, monkeypatch, learn):
    """Each look at the clock takes a second, and the limit is only just enough for the longest problem."""
    expected, budgets, start = learned_and_planned(checkout, Settings(learn=learn)), [], Budget.__init__
    clock = count()
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    monkeypatch.setattr(Budget, "__init__", lambda own, *limit: budgets.append(own) or start(own, *limit))
    assert learned_and_planned(checkout, Settings(learn=learn, time_limit=10**9)) == expected
    begins = [own._started for own in budgets if own.seconds == 10**9]
    longest = max(end - begin for begin, end in pairwise([*begins, next(clock)]))
    assert learned_and_planned(checkout, Settings(learn=learn, time_limit=longest)) == expected


def test_stalls_that_use_up_their_work_leave_the_problem_to_the_complete_search(monkeypatch):
    problem = tower("abcd", "(on d a)")
    assert Solver(BLOCKS, SkillProgram(), Settings()).solve(problem).searches == 0
    monkeypatch.setattr(impasses, "_WORK_FOR_STALLS", 30)
    solution = Solver(BLOCKS, SkillProgram(), Settings()).solve(problem)
    assert (solution.solved, solution.searches > 0) == (True, True)


def test_the_tower_of_hanoi_takes_the_fewest_moves(checkout):
    domain, problem = small_domain(checkout, "hanoi")
    program = trained(domain, [problem(1 + seed // 3, seed) for seed in range(12)])
    assert len(Solver(domain, program, ALONE).solve(problem(6, 0)).steps) == 63


@pytest.mark.parametrize("name", ["waiter", "courier", "workshop", "freight", "kitchen", "caretaker"])
def test_skills_from_small_problems_solve_a_large_one_without_search(checkout, name):
    domain, problem = small_domain(checkout, name)
    program = trained(domain, [problem(1 + seed // 6, seed) for seed in range(24)])
    large = problem(12, 100)
    solution = Solver(domain, program, ALONE).solve(large)
    assert replay(Task(domain, large), Plan(solution.steps)).valid


def test_a_plan_found_by_backtracking_visits_no_state_twice():
    for problem in blocks(6, "towers", range(5)):
        steps, task = Solver(BLOCKS, SkillProgram(), Settings()).solve(problem).steps, Task(BLOCKS, problem)
        assert len(set(states_after(task, changes_along(task, steps)))) == len(steps) + 1


CORRIDOR = parse_domain("""
(define (domain corridor) (:requirements :strips)
  (:predicates (at ?x) (next ?x ?y))
  (:action go :parameters (?x ?y) :precondition (and (at ?x) (next ?x ?y))
    :effect (and (at ?y) (not (at ?x)))))
""")


def corridor(length, goal):
    cells = " ".join(f"c{n}" for n in range(length + 2))
    links = " ".join(f"(next c{n} c{n + 1})" for n in range(length))
    text = f"(:domain corridor) (:objects {cells}) (:init (at c0) {links}) (:goal (at {goal}))"
    return parse_problem(f"(define (problem p) {text})", CORRIDOR)


def test_past_the_depth_limit_the_complete_search_takes_over_and_teaches():
    program, shallow = SkillProgram(), replace(LEARN, depth=2)
    assert (
        not Solver(CORRIDOR, SkillProgram(), replace(shallow, search=False)).solve(corridor(8, "c8")).solved
    )
    assert Solver(CORRIDOR, program, shallow).solve(corridor(8, "c8")).searches == 1
    assert len(Solver(CORRIDOR, program, ALONE).solve(corridor(300, "c300")).steps) == 300


def test_an_unsolvable_problem_names_the_goal_that_it_stuck_on():
    solution = Solver(CORRIDOR, SkillProgram(), LEARN).solve(corridor(3, "c4"))
    assert (solution.steps, solution.stuck_on) == (None, "(at c4); the problem has no solution")


@pytest.mark.parametrize("start", ["(not (open:at c1))", "(arrived)"])
def test_a_primitive_may_wait_until_a_goal_is_no_longer_open(start):
    domain = parse_domain("""(define (domain hall) (:constants c1) (:predicates (at ?x) (sat) (settled))
      (:action go :parameters (?x) :effect (at ?x)) (:action sit :parameters () :effect (sat)))""")
    sections = f"""(:concept (arrived) (not (open:at c1))) (:concept (rested) (sat))
      (:primitive (rest) :start {start} :actions (sit) :effects (settled))
      (:skill (rested) :subgoals ((at c1) (settled)))"""
    program = parse_skills(f"(define (agent a) (:format 1) (:kind skills) (:domain hall) {sections})", domain)
    problem = parse_problem("(define (problem p) (:domain hall) (:init) (:goal (at c1)))", domain)
    actor = InModel(Solver(domain, program, ALONE).knowledge, problem, Budget(), Budget())
    assert Interpreter(GoalAgenda(actor).chooser, Goal(("rested",))).next_step() == Step("go", ("c1",))
