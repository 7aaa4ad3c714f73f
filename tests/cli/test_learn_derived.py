"""`relagent learn-derived`, with the learners of Rao et al."""

import json
import os
import subprocess
import sys

import pddl
import pytest

from relagent.learners.derived import covering
from relagent.learners.derived.algorithms import FROM_EXAMPLES


@pytest.fixture
def files(checkout, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # away from the checkout's config, which would add failing plans
    return checkout / "domains/power-grid/domain.pddl", checkout / "plans/power-grid"


@pytest.fixture
def learn(relagent, files):
    return lambda *options: relagent("learn-derived", *files, "--algorithm", "fodrl", *options)


@pytest.mark.parametrize("name", FROM_EXAMPLES)
def test_other_tools_read_the_learned_domain(learn, name, checkout, tmp_path, fast_downward):
    result = learn("--algorithm", name, "-o", tmp_path / "out.pddl")
    assert (result.exit_code, result.stdout) == (0, "")
    assert pddl.parse_domain(tmp_path / "out.pddl").derived_predicates
    assert fast_downward.translate(tmp_path / "out.pddl", checkout / "problems/power-grid/p01.pddl")


def test_the_rest_of_the_file_keeps_its_bytes(relagent, files, tmp_path):
    original = ("; Gr\xfc\xdfe\n" + files[0].read_text()).replace("\n", "\r\n").encode("latin-1")
    (tmp_path / "d.pddl").write_bytes(original)
    output = relagent("learn-derived", tmp_path / "d.pddl", files[1], "--algorithm", "foil").stdout_bytes
    assert output != original
    assert output.startswith(original[: original.index(b"(:requirements")])
    assert output.endswith(original[original.index(b"(:action") :])


def test_the_summary_and_the_json_agree(learn):
    result = learn("--json")
    report = json.loads(result.stdout)
    assert report["explained_before"] < report["explained"] == report["plans"]
    assert f"explained: {report['explained_before']} of 12 before, 12 of 12 after" in result.stderr
    assert report["domain"] == learn().stdout
    assert result.stdout == learn("--format", "json").stdout


def test_unexplained_evidence_is_exit_1(learn, files):
    result = learn("--invalid", files[1] / "invalid")
    assert result.exit_code == 1
    assert "should fail" in result.stderr
    assert "(define" in result.stdout


def test_text_is_readable(learn):
    assert "conducts(?l: line) if switched-in(?l) and not damaged(?l)\n" in learn("--format", "text").stdout


def test_the_time_limit_is_said(learn):
    result = learn("--time-limit", "1e-9")
    assert "time limit was reached" in result.stderr
    assert "(define" in result.stdout


def test_ctrl_c_writes_the_best_so_far(learn, files, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(covering, "learn_rule", interrupt)
    result = learn()
    assert (result.exit_code, result.stdout) == (130, files[0].read_text())
    assert "interrupted: the result has the best repair" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--target", "suplied"], "did you mean 'supplied'"),
        (["--target", "damaged"], "basic predicate"),
        (["--algorithm", "foyl"], "did you mean 'foil'"),
        (["--json", "--format", "text"], "contradicts"),
    ],
)
def test_a_bad_call_is_exit_2(learn, options, message):
    result = learn(*options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_hash_seed_changes_nothing(files):
    def output(seed):
        command = [sys.executable, "-m", "relagent", "learn-derived", *files, "--algorithm", "fodrl"]
        run = subprocess.run(
            command, env={**os.environ, "PYTHONHASHSEED": seed}, capture_output=True, check=True
        )
        return run.stdout, run.stderr

    assert output("1") == output("2")
