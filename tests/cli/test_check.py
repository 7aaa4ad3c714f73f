import json

import pytest

UNTIDY = """(define (domain d) (:predicates (p ?x) (q ?x))
  (:derived (p ?x) (exists (?y) (q ?x))))"""


def test_in_the_checkout_it_takes_the_bundled_example(relagent, checkout, monkeypatch):
    monkeypatch.chdir(checkout)
    result = relagent("check", "--strict")
    assert result.exit_code == 0
    assert result.stderr.startswith(
        "using domain domains/power-grid/domain.pddl, problems problems/power-grid"
    )
    assert "12 problems, 0 warnings" in result.stdout
    assert "(energised ?s) 0 2 yes conducts" in " ".join(result.stdout.split())


def test_json_gives_strata_and_recursion(relagent, checkout):
    result = relagent("check", checkout / "domains/power-grid/reference.pddl", "--json")
    derived = {
        entry["name"]: (entry["stratum"], entry["recursive"])
        for entry in json.loads(result.stdout)["derived"]
    }
    assert derived == {
        "conducts": (0, False),
        "energised": (0, True),
        "supplied": (0, False),
        "safe-to-repair": (1, False),
    }


@pytest.mark.parametrize(("flags", "exit_code"), [([], 0), (["--strict"], 1)])
def test_warnings_fail_only_a_strict_check(relagent, flags, exit_code):
    result = relagent("check", "-", "--json", *flags, stdin=UNTIDY)
    assert result.exit_code == exit_code
    assert ":derived-predicates" in result.stderr
    assert "<stdin>:2:3: warning: this rule for 'p' never uses ?y" in result.stderr
    assert [warning["line"] for warning in json.loads(result.stdout)["warnings"]] == [1, 2]


def test_an_unreadable_domain_leaves_the_output_file_alone(relagent, tmp_path):
    (tmp_path / "report").write_text("old")
    result = relagent(
        "check", "-", "-o", tmp_path / "report", stdin=UNTIDY.replace("(q ?x))))", "(qq ?x))))")
    )
    assert result.exit_code == 2
    assert result.stderr.startswith("<stdin>:2:")
    assert "did you mean 'q'?" in result.stderr
    assert (tmp_path / "report").read_text() == "old"
