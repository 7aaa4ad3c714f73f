import csv

import pytest


@pytest.fixture
def results(relagent, tmp_path):
    def run(text):
        (config := tmp_path / "goals.yaml").write_text(f"seeds: 1\n{text}")
        assert relagent("experiment", config, "--jobs", 1, "-o", tmp_path / "out").exit_code == 0
        return list(csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines()))

    return run


def test_the_concept_is_exact_with_enough_examples_of_either_kind(results):
    rows = results(
        "study: goal-concept\ntasks: [{simulator: building, settings: {wanted: 6}}]\n"
        "parameters: {positives: [1, 40], test-maps: 2}\nplots: [{measure: accuracy, x: positives}]"
    )
    exact = {(row["learner"], row["positives"]) for row in rows if float(row["accuracy"]) == 1}
    assert len(rows) == 4
    assert exact == {("true-negatives", "40"), ("heuristic-negatives", "40")}


def test_a_clone_selects_only_what_the_expert_accepts(results):
    (row,) = results(
        "study: goals\nlearners: [demonstrations]\nplots: [{measure: solved}]\n"
        "tasks: [{simulator: building, settings: {hierarchy: nodes}}]\n"
        "parameters: {traces: 12, test-variants: [rooms=13], test-tasks: 5}"
    )
    assert [float(row[name]) for name in ("solved", "efficient", "accepted", "episodes")] == [1, 1, 1, 12]


def test_a_budget_pays_only_for_whole_episodes(results):
    rows = results(
        "study: goals\nplots: [{measure: efficient, x: budget}]\n"
        "tasks: [{simulator: building, settings: {rooms: 2, extra_links: 0, items: 1}}]\n"
        "parameters: {budgets: [3, 9], test-tasks: 2}"
    )
    # With two rooms each episode starts four goals: the item, to the door, through it, and in the room.
    spent = [(row["budget"], float(row["annotations"])) for row in rows if row["learner"] == "demonstrations"]
    assert spent == [("3", 0), ("9", 8)]
    assert all(float(row["annotations"]) <= float(row["budget"]) for row in rows)
    assert all(float(row["solved"]) == 0 for row in rows if row["budget"] == "3")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("study: goals\ntasks: [{simulator: blocks}]\nlearners: [reviews]", "expert judges goals"),
        ("study: goal-concept\ntasks: [{simulator: building}]\nparameters: {goal: fly}", "nowhere"),
    ],
)
def test_a_task_that_does_not_fit_is_explained(relagent, tmp_path, text, complaint):
    (config := tmp_path / "goals.yaml").write_text(f"seeds: 1\n{text}")
    result = relagent("experiment", config, "--jobs", 1, "-o", tmp_path / "out")
    assert result.exit_code
    assert complaint in result.stderr
