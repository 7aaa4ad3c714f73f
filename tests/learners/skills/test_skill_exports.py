from pathlib import Path

import pytest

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
