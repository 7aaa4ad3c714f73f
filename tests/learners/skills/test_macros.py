import pytest

from relagent import (
    PddlEnvironment,
    Settings,
    SkillAgent,
    SkillProgram,
    Solver,
    parse_skills,
    run_episode,
    write_skills,
)
from relagent.budget import Budget
from relagent.errors import InputError
from relagent.learners.skills.formats.forms import skills_text
from relagent.learners.skills.learning.lifting import macro_from
from relagent.learners.skills.learning.tuning import RehearsalResult
from relagent.learners.skills.model.actors import InModel
from relagent.learners.skills.model.knowledge import Knowledge
from relagent.learners.skills.model.program import Goal, Macro
from relagent.learners.skills.solver.practice import MacroTrainer
from relagent.pddl.model import Step
from relagent.pddl.reader import parse_domain, parse_problem

ALONE = Settings(means_ends=False, search=False)

# Firing hardens a pot for good, so it must be shaped and dipped first. A wheel is free once it is wiped.
POTTERY = parse_domain("""(define (domain pottery) (:requirements :adl) (:types pot wheel glaze)
  (:predicates (soft ?p - pot) (shaped ?p - pot) (dipped ?p - pot ?g - glaze) (fired ?p - pot)
               (shiny ?p - pot ?g - glaze) (clean ?w - wheel))
  (:action throw :parameters (?p - pot ?w - wheel) :precondition (and (soft ?p) (clean ?w))
    :effect (and (shaped ?p) (not (clean ?w))))
  (:action wipe :parameters (?w - wheel) :precondition (not (clean ?w)) :effect (clean ?w))
  (:action dip :parameters (?p - pot ?g - glaze) :precondition (soft ?p) :effect (dipped ?p ?g))
  (:action fire :parameters (?p - pot) :precondition (soft ?p)
    :effect (and (fired ?p) (not (soft ?p)) (forall (?g - glaze) (when (dipped ?p ?g) (shiny ?p ?g))))))""")


def pottery(count, goal="(fired {0}) (shiny {0} blue) (shaped {0})", init="(clean w)"):
    pots = [f"p{number}" for number in range(count)]
    init += "".join(f"(soft {pot})" for pot in pots)
    objects, goal = f"{' '.join(pots)} - pot v w - wheel blue red - glaze", " ".join(map(goal.format, pots))
    text = f"(define (problem p) (:domain pottery) (:objects {objects}) (:init {init}) (:goal (and {goal})))"
    return parse_problem(text, POTTERY)


def written(sections):
    return parse_skills(
        f"(define (agent a) (:format 1) (:kind skills) (:domain pottery) {sections})", POTTERY
    )


def plan(program, problem):
    steps = Solver(POTTERY, program, ALONE).solve(problem).steps
    return steps and " ".join(map(str, steps))


def test_goals_on_one_object_are_learned_together_and_serve_a_large_task():
    solver = Solver(POTTERY, SkillProgram(), Settings(learn=True))
    assert all(solver.solve(pottery(count)).solved for count in (1, 2, 3, 3))
    program = solver.knowledge.program
    assert {len(macro.goals) for macro in program.macros} == {3}
    assert parse_skills(write_skills(program, POTTERY), POTTERY) == program
    assert "    then     fire--1(?p, ?g)" in skills_text(SkillAgent(program, POTTERY))
    steps = Solver(POTTERY, program, ALONE).solve(large := pottery(60)).steps
    assert len(steps) == 4 * 60 - 1
    assert tuple(run_episode(PddlEnvironment(POTTERY, [large]), SkillAgent(program, POTTERY)).steps) == steps


def test_a_macro_serves_fewer_goals_than_it_was_learned_for():
    program = written("""(:macro (fired ?p) :steps (fire ?p))
      (:macro (and (shiny ?p ?g) (shaped ?p)) :steps ((throw ?p ?w) (dip ?p ?g) (fire--1 ?p ?g)))""")
    assert plan(program, pottery(1, "(fired {0}) (shaped {0})")) == "(throw p0 w) (fire p0)"


def test_only_a_causal_link_makes_two_variables_one():
    actor = InModel(Knowledge(POTTERY, SkillProgram()), pottery(1), Budget(), Budget())
    steps = [Step("throw", ("p0", "w")), Step("wipe", ("w",)), Step("throw", ("p0", "w"))]
    macro = macro_from(actor, [Goal(("shaped", "p0"))], steps)
    assert " ".join(map(str, macro.steps)) == "(throw ?p2 ?w) (wipe ?w) (throw ?p ?w)"


def test_a_macro_is_entered_at_its_last_step_that_works():
    program = written("(:macro (shaped ?p) :steps ((wipe ?w) (throw ?p ?w)))")
    assert plan(program, pottery(2, "(shaped {0})")) == "(throw p0 w) (wipe v) (throw p1 v)"


def test_variables_may_be_equal_unless_a_step_would_undo_what_a_later_one_needs():
    program = written("(:macro (shiny ?p ?g) :steps ((fire ?other) (dip ?p ?g) (fire--1 ?p ?g)))")
    assert plan(program, pottery(1, "(shiny {0} red)")) == "(dip p0 red) (fire p0)"
    program = written("(:macro (shiny ?p ?g) :steps ((dip ?p ?g) (throw ?q ?w) (wipe ?w) (fire--1 ?p ?g)))")
    assert plan(program, pottery(1, "(shiny {0} red)")) == "(dip p0 red) (fire p0)"
    program = written("(:macro (shaped ?p) :steps ((wipe ?w) (fire ?other) (throw ?p ?w)))")
    assert plan(program, pottery(1, "(shaped {0})", init="")) == "(wipe v) (throw p0 v)"  # not by it


def test_a_macro_leaves_achieved_goals_standing():
    program = written("(:macro (shaped ?p) :steps ((wipe ?w) (throw ?p ?w)))")
    assert plan(program, pottery(1, "(shaped {0}) (clean w)")) == "(wipe v) (throw p0 v)"


def test_macros_are_in_the_program_only_while_they_do_better():
    knowledge = Knowledge(POTTERY, SkillProgram())
    trainer, solved, failed = (
        MacroTrainer(knowledge),
        RehearsalResult(True, 5, 9),
        RehearsalResult(False, 0, 9),
    )
    trainer.macros = [Macro((), ())]
    trainer.judge(solved, failed)
    assert knowledge.program.macros == trainer.macros
    trainer.judge(failed, solved)
    assert knowledge.program.macros == []


def test_learning_keeps_a_macro_that_a_person_wrote():
    program = written("(:macro (fired ?p) :steps (fire ?p))")
    (own,) = program.macros
    assert Solver(POTTERY, program, Settings(learn=True)).solve(pottery(2)).solved
    assert own in program.macros


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("(:macro (fired ?p) :steps ((fyre ?p)))", "did you mean 'fire'"),
        ("(:macro (fired ?p) :steps ((fire ?q)))", "effects of the macro's :steps"),
        ("(:macro (fired ?p))", "effects of the macro's :steps"),
        ("(:macro)", "the goal that the macro achieves"),
    ],
)
def test_a_faulty_macro_is_refused(section, message):
    with pytest.raises(InputError, match=message):
        written(section)
