from pathlib import Path

from benchmarks.measuring import Usage
from benchmarks.repair import Case, Result, find_cases, summary
from benchmarks.scoring import Score


def test_cases_are_found_in_a_suite_or_a_folder_of_suites(tmp_path):
    for name in ("a/faults/no-rules", "a/faults/six-faults-0", "b/faults/six-faults-1"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.pddl").touch()
    assert [case.group for case in find_cases([tmp_path / "a", tmp_path], ["*"])] == [
        "no rules",
        "six",
        "six",
    ]
    assert [case.suite.name for case in find_cases([tmp_path], ["six-*"])] == ["a", "b"]
    assert [case.fault.stem for case in find_cases([tmp_path], ["b/*"])] == ["six-faults-1"]


def test_the_summary_keeps_learning_from_no_rules_apart():
    def result(name, seconds, f1):
        return Result(
            Case(Path(f"s/a/faults/{name}.pddl")), Usage(0, seconds, seconds, 50), Score(f1 == 1, f1)
        )

    results = [result("extra-rule-0", 1, 1), result("missing-rule-3", 3, 0.5), result("no-rules", 99, 0.25)]
    results.append(result("missing-definition-0", 50, 0))
    lines = [
        " ".join(line.split()) for block in summary(results, {Path("s/a"): 4}) for line in block.split("\n")
    ]
    assert {
        "one 1 of 2 50% 0.750 2.0 0 0",
        "all 1 of 3 33% 0.500 3.0 0 0",
        "s/a 0.250",
        "s/a 2.00 s 4.00 s 0.50",
    } <= set(lines)
