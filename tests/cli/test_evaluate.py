"""`relagent evaluate`."""

import json

import pytest

from relagent.learners.derived import covering


@pytest.fixture
def evaluate(relagent, checkout, monkeypatch):
    """On the checkout's default example, which has a reference."""
    monkeypatch.chdir(checkout)
    return lambda *options: relagent(
        "evaluate", "--algorithm", "fodrl", "--algorithm", "foil", "--jobs", 1, *options
    )


def test_the_table_has_a_row_for_each_algorithm_and_the_given_rules(evaluate):
    result = evaluate("--folds", 3)
    heading, *rows = result.stdout.splitlines()
    assert result.exit_code == 0
    assert " ".join(heading.split()) == "algorithm accuracy majority plans explained F1 rules literals"
    assert [row.split()[0] for row in rows] == ["fodrl", "foil", "(given)"]
    assert "seconds a fold: fodrl" in result.stderr


def test_json_has_the_mean_of_the_folds(evaluate):
    scores = json.loads(evaluate("--json", "--folds", 4).stdout)["algorithms"]["fodrl"]
    assert scores["accuracy"] == pytest.approx(
        sum(fold["accuracy"] for fold in scores["folds"]) / 4, abs=1e-5
    )
    assert "seconds" not in scores


def test_times_are_given_when_asked_for(evaluate):
    assert "seconds" in json.loads(evaluate("--json", "--times").stdout)["algorithms"]["foil"]


def test_the_number_of_processes_changes_nothing(evaluate):
    assert evaluate("--json").stdout == evaluate("--json", "--jobs", 2).stdout


def test_by_example_no_plan_is_held_out(evaluate):
    scores = json.loads(evaluate("--json", "--split", "example").stdout)["algorithms"]["foil"]
    assert scores["plans_explained"] is None
    assert 0 < scores["f1"] < 1


@pytest.mark.parametrize(("least", "exit_code"), [(0.1, 0), (1, 1)])
def test_fail_under(evaluate, least, exit_code):
    result = evaluate("--fail-under", least)
    assert (result.exit_code, "accuracy under" in result.stderr) == (exit_code, exit_code == 1)


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.svg", b"<svg")])
def test_plot(evaluate, tmp_path, name, mark):
    assert evaluate("--plot", tmp_path / name).exit_code == 0
    assert mark in (tmp_path / name).read_bytes()


def test_ctrl_c_gives_no_scores(evaluate, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(covering, "learn_rule", interrupt)
    result = evaluate()
    assert (result.exit_code, result.stdout) == (130, "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--folds", 1], "--folds"),
        (["--folds", 99], "at least 99 valid plans"),
        (["--plot", "a.txt"], ".png"),
        (["--fail-under", "nan"], "expected an accuracy"),
        (["--target", "conducts"], "no example"),
    ],
)
def test_a_bad_call_is_exit_2(evaluate, options, message):
    result = evaluate(*options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_reference_for_another_domain_is_refused(evaluate, tmp_path):
    (tmp_path / "other.pddl").write_text("(define (domain other) (:predicates (p)))")
    result = evaluate("--reference", tmp_path / "other.pddl")
    assert result.exit_code == 2
    assert "expected the reference to declare" in result.stderr
