"""`relagent repair` and `diff`, with questions for a person and for a program."""

import json
import shlex
import sys
from pathlib import Path

import pytest

from relagent.pddl.reader import parse_domain
from relagent.pddl.writer import write_problem
from tests.learners.repair.ferry import TRUE, behaves_truly, evidence, faulty
from tests.learners.repair.test_actions import FAULTS

NO_ADD, LAX = faulty(*FAULTS["missing add"]), faulty(*FAULTS["missing inequality"])


@pytest.fixture
def repair(relagent, tmp_path, monkeypatch):
    """`repair(domain, *options)` runs the command in a folder with plans/ and failed/ of the true domain."""
    monkeypatch.chdir(tmp_path)
    valid, invalid = evidence()
    for name in ("plans", "failed"):
        Path(name).mkdir()
    for number, attempt in enumerate(valid):
        Path(f"plans/p{number}.pddl").write_text(write_problem(attempt.problem, parse_domain(TRUE)))
        Path(f"plans/p{number}.plan").write_text("\n".join(map(str, attempt.plan.steps)))
        for n, plan in enumerate(each.plan for each in invalid if each.problem is attempt.problem):
            Path(f"failed/p{number}.{n}.plan").write_text(
                "\n".join([f"; fails at step {plan.fails_at}", *map(str, plan.steps)])
            )
    Path("true.pddl").write_text(TRUE)

    def run(domain, *options):
        Path("domain.pddl").write_text(domain)
        return relagent("repair", "domain.pddl", "plans", *options)

    return run


def oracle(script):
    Path("world.py").write_text(script)
    return "--oracle", f"{shlex.quote(sys.executable)} -S world.py {{plan}} {{problem}}"


def test_the_report_has_the_patch_its_cause_and_how_sure_it_is(repair):
    result = repair(NO_ADD, "--invalid", "failed")
    assert (result.exit_code, behaves_truly(parse_domain(result.stdout))) == (0, True)
    assert "edit 1: in the effect of land, add (empty)\n  without it, " in result.stderr
    assert "(empty) is not met\n  forced: " in result.stderr
    assert "changed the action land" in result.stderr
    report = json.loads(repair(NO_ADD, "--json").stdout)
    (edit,) = report["edits"]
    assert (report["changed"], edit["status"]) == (["land"], "guess")
    assert edit["question"]["plan"]
    assert repair(NO_ADD, "--format", "text").stdout.startswith("(:action land")


def test_a_right_domain_comes_back_as_it_was_and_check_serves_ci(repair):
    assert repair(TRUE, "--invalid", "failed").stdout == TRUE
    assert [repair(text, "--invalid", "failed", "--check").exit_code for text in (TRUE, LAX)] == [0, 1]


def test_a_person_answers_by_moving_the_files(repair, relagent):
    first = repair(NO_ADD, "--ask", "questions")
    plans = sorted(Path("questions").glob("*.plan"))
    assert plans
    assert f"wrote {len(plans)} questions" in first.stderr
    assert "no new question" in repair(NO_ADD, "--ask", "questions").stderr
    Path("refused").mkdir()
    for plan in plans:
        assert plan.read_text().startswith("; decides whether")
        works = relagent("validate", "true.pddl", plan.with_suffix(".pddl"), plan).exit_code == 0
        plan.with_suffix(".pddl").rename(f"plans/{plan.stem}.pddl")
        plan.rename(f"{'plans' if works else 'refused'}/{plan.name}")
    report = json.loads(
        repair(NO_ADD, "--invalid", "refused", "--first-goal", "--tolerate", 0, "--check", "--json").stdout
    )
    assert not [each for each in report["unexplained"] if "q0" in each["plan"] and "early" in each["message"]]
    report = json.loads(repair(NO_ADD, "--invalid", "refused", "--json").stdout)
    assert [edit["status"] for edit in report["edits"]] == ["forced"]


def test_answers_are_kept_as_plans_and_never_asked_for_again(repair, relagent):
    world = f"{shlex.quote(sys.executable)} -m relagent validate true.pddl {{problem}} {{plan}}"
    result = repair(LAX, "--oracle", world, "--answers", "answers", "--max-questions", 3)
    assert (result.exit_code, "the oracle answered 3 questions" in result.stderr) == (0, True)
    assert (
        relagent("repair", "true.pddl", "answers", "--invalid", "answers/invalid", "--check").exit_code == 0
    )
    again = repair(LAX, "--oracle", world, "--answers", "answers", "--max-questions", 2, "--json")
    assert json.loads(again.stdout)["plans"] == len(evidence()[0]) + 5
    kept = Path("answers").rglob("*.plan")
    assert len({(plan.read_text(), Path(f"answers/{plan.stem}.pddl").read_text()) for plan in kept}) == 5


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("raise SystemExit(3)", "exited with 3"),
        ("raise ValueError('no')", "ValueError"),
        ("import time; time.sleep(60)", "no answer within 0.5 s"),
        ("print('fails at goal')", "contradicts itself"),
        ("raise SystemExit(print('fails at step 999') or 1)", "fails at step 999"),
        ("raise SystemExit(print('fails at step 1') or 1)", "cannot all be right"),
    ],
)
def test_a_bad_oracle_is_an_error_and_the_best_repair_is_kept(repair, script, message):
    seconds = 0.5 if "sleep" in script else 600
    result = repair(NO_ADD, *oracle(script), "--oracle-timeout", seconds, "-o", "out.pddl")
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert behaves_truly(parse_domain(Path("out.pddl").read_text()))


def test_evaluate_cross_validates_repair(repair, relagent):
    Path("domain.pddl").write_text(NO_ADD)
    result = relagent(
        "evaluate",
        "domain.pddl",
        "plans",
        "--folds",
        2,
        "--reference",
        "true.pddl",
        "--jobs",
        1,
        "--json",
        "--fail-under",
        1,
    )
    report = json.loads(result.stdout)
    assert (result.exit_code, report["algorithms"]["repair"]["f1"]) == (0, 1)
    assert report["given"]["f1"] < 1


def test_diff_prints_a_plan_that_validate_confirms(repair, relagent):
    Path("domain.pddl").write_text(LAX)
    result = relagent("diff", "domain.pddl", "true.pddl", "plans/p0.pddl", "-o", "witness.plan")
    assert result.exit_code == 1
    assert [
        relagent("validate", own, "plans/p0.pddl", "witness.plan").exit_code
        for own in ("domain.pddl", "true.pddl")
    ] == [0, 1]
    same = relagent("diff", "true.pddl", "true.pddl", "plans/p0.pddl", "--time-limit", 0.2, "--json")
    assert (same.exit_code, json.loads(same.stdout)["differ"]) == (0, False)


def test_a_predicate_that_no_problem_sets_is_not_said_to_lack_a_rule(repair):
    unset = TRUE.replace("(:predicates", "(:predicates (storm)").replace(
        ":precondition (and", ":precondition (and (not (storm))", 1
    )
    assert unset.count("(storm)") == 2
    result = repair(unset)
    assert (result.exit_code, result.stdout) == (0, unset)
    assert "has no rule" not in result.stderr
