from pathlib import Path

import pytest

from relagent.simulators.blocks.domains import FORMS

pytestmark = pytest.mark.filterwarnings("ignore:.*parseString")  # from within unified-planning

SAMPLES = Path(__file__).parent / "samples"
LAMPS = SAMPLES / "lamps.pddl"


@pytest.fixture(scope="module")
def read_hddl():
    return pytest.importorskip("unified_planning.io").PDDLReader().parse_problem_string


def test_text_and_dot_show_the_hierarchy(relagent):
    export = ("export", SAMPLES / "lamps.skills", "--domain", LAMPS)
    text = relagent(*export).stdout
    assert "to achieve not on(?d)\n    when     in(?d, ?r)\n    provided wasteful(?d)\n" in text
    dot = relagent(*export, "--format", "dot").stdout
    assert dot.startswith('digraph "caretaker" {')
    assert '[label="2. switch-off(?d, ?r)"]' in dot


def test_hddl_of_written_skills(relagent, read_hddl):
    text = relagent("export", SAMPLES / "lamps.skills", "--domain", LAMPS, "--format", "hddl").stdout
    domain = read_hddl(text)
    steps = [subtask.task.name for subtask in domain.method("achieve-lit-1").subtasks]
    assert steps == ["achieve-can-switch-on", "switch-on", "achieve-lit"]
    assert domain.has_task("achieve-not-on")
    assert {fluent.name for fluent in domain.fluents} == {"here", "door", "in", "on", "worn", "goal-not-on"}


@pytest.mark.parametrize(
    "training",
    [(LAMPS, SAMPLES / "evening.pddl"), ("--sim", "blocks", "--set", "blocks=4", "--episodes", 6)],
    ids=["lamps", "blocks"],
)
def test_hddl_of_learned_skills(relagent, read_hddl, tmp_path, training):
    relagent("solve", *training, "--learn", "--skills", tmp_path / "s")
    domain = read_hddl(relagent("export", tmp_path / "s", "--format", "hddl").stdout)
    assert any(len(method.subtasks) > 1 for method in domain.methods)


def export_hddl(relagent, sections):
    text = f"(define (agent a) (:format 1) (:kind skills) (:domain lamps) {sections})"
    return relagent("export", "-", "--domain", LAMPS, "--format", "hddl", stdin=text)


def test_hddl_takes_constants_and_repeats_in_a_head(relagent, read_hddl):
    sections = "(:skill (here hall) :do (walk ?r hall)) (:skill (can-walk ?r ?r) :subgoals (here ?r))"
    domain = read_hddl(export_hddl(relagent, sections).stdout)
    assert "hall" in str(domain.method("achieve-here-1").preconditions)


@pytest.mark.parametrize(
    ("sections", "reason"),
    [
        ("(:concept (a ?r) (or (here ?r) (a ?r))) (:skill (a ?r) :subgoals (here ?r))", "the recursive 'a'"),
        ("(:primitive (pace) :actions (walk hall hall))", "the primitive 'pace'"),
        ("(:concept (1st) (here hall))", "'1st' is no name in HDDL"),
        ("(:skill (here ?r) :start (< 1 2))", "numeric tests"),
    ],
)
def test_hddl_refuses_what_it_cannot_hold(relagent, sections, reason):
    result = export_hddl(relagent, sections)
    assert (result.exit_code, result.stdout) == (2, "")
    assert reason in result.stderr


def test_hddl_has_types_in_its_parameters_and_flat_conditions(relagent, read_hddl):
    sections = """(:concept (cosy ?r - room) (or (and (here ?r) (lit ?r)) (door ?r hall)))
                  (:skill (cosy ?r) :start (not (= ?r hall)) :subgoals (here ?r))"""
    text = export_hddl(relagent, sections).stdout
    assert "?typed" not in text
    assert "(not (and" not in text
    methods = [method for method in read_hddl(text).methods if method.name.startswith("achieve-cosy")]
    types = [[parameter.type.name for parameter in method.parameters] for method in methods]
    assert types[:2] == [["room", "lamp"], ["room"]]  # a method for each way in which the goal holds already
    assert all(own[0] == "room" for own in types)


def test_aries_solves_the_blocks_export(relagent, read_hddl, tmp_path):
    aries = pytest.importorskip("up_aries")
    relagent(
        "solve",
        "--sim",
        "blocks",
        "--set",
        "blocks=4",
        "--episodes",
        6,
        "--learn",
        "--skills",
        tmp_path / "s",
    )
    tasks = "(:htn :ordered-subtasks (and (achieve-on b c) (achieve-on a b)))"
    problem = f"""(define (problem p) (:domain blocks-gripper) (:objects a b c - block) {tasks}
      (:init (on b a) (ontable a) (ontable c) (clear b) (clear c) (hand-empty))
      (:goal (and (on a b) (on b c))))"""
    hierarchical = read_hddl(relagent("export", tmp_path / "s", "--format", "hddl").stdout, problem)
    with (tmp_path / "log").open("w") as log:
        result = aries.Aries().solve(hierarchical, timeout=120, output_stream=log)
    steps = [
        [step.action.name, *map(str, step.actual_parameters)] for step in result.plan.action_plan.actions
    ]
    files = {
        "d.pddl": FORMS["gripper"],
        "p.pddl": problem.replace(tasks, ""),
        "p.plan": "".join(f"({' '.join(step)})\n" for step in steps),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert relagent("validate", *(tmp_path / name for name in files)).exit_code == 0
