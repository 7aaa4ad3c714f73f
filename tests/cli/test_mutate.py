import json
import os
import subprocess
import sys

import pytest

from relagent.examples import find_example

EXAMPLE = find_example("power-grid")
TRUE = EXAMPLE.domain.with_name("reference.pddl")
PLANS = ("--plans", EXAMPLE.plans, "--invalid", EXAMPLE.plans / "invalid")


def test_a_mutant_keeps_the_rest_of_the_file_and_its_encoding(relagent, tmp_path):
    text = ("; café\n" + TRUE.read_text()).replace("\n", "\r\n")
    (tmp_path / "in.pddl").write_bytes(text.encode("latin-1"))
    arguments = ("--kind", "missing-literal", "--target", "conducts", "-o", tmp_path / "out.pddl")
    result = relagent("mutate", tmp_path / "in.pddl", *arguments)
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.startswith("missing-literal: the rule of 'conducts' lacks the condition")
    before, after = text.encode("latin-1").split(b"(and (switched-in ?l)\r\n         (not (damaged ?l)))")
    kept = (b"(and (switched-in ?l))", b"(and (not (damaged ?l)))")
    assert (tmp_path / "out.pddl").read_bytes() in [before + body + after for body in kept]


def test_the_seed_alone_decides_the_bytes():
    def run(seed, hash_seed):
        command = [sys.executable, "-m", "relagent", "mutate", TRUE, "--faults", "6", "--seed", seed]
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        return subprocess.run(command, env=environment, capture_output=True, check=True).stdout

    assert run("1", "1") == run("1", "2") != run("2", "1")


def test_each_trial_can_be_written_again_from_its_kind_and_seed(relagent):
    report = json.loads(relagent("mutate", TRUE, *PLANS, "--mutants", 8, "--json").stdout)
    assert [kind["mutants"] for kind in report["kinds"].values()] == [2, 2, 2, 2]
    assert report["caught"] == sum(trial["caught_by"] is not None for trial in report["trials"])
    for trial in report["trials"]:
        again = relagent("mutate", TRUE, "--kind", trial["kind"], "--seed", trial["seed"], "--json")
        assert json.loads(again.stdout)["faults"] == trial["faults"]


def test_plans_catch_faults_in_actions(relagent):
    report = json.loads(
        relagent("mutate", TRUE, *PLANS, "--only", "actions", "--mutants", 8, "--json").stdout
    )
    assert report["kinds"]["missing-add"] == {"mutants": 1, "caught": 1}
    assert all("action" in fault for trial in report["trials"] for fault in trial["faults"])


def test_too_few_plans_let_faults_through(relagent, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # away from the checkout's config, which would add the failing plans
    arguments = ("mutate", TRUE, "--kind", "missing-rule", "--fail-under", 1)
    enough = relagent(*arguments, *PLANS)
    assert enough.exit_code == 0
    assert "only 3 different mutants" in enough.stderr
    few = relagent(*arguments, "--plans", EXAMPLE.plans / "p01.plan")
    assert few.exit_code == 1
    assert "rule 3 of 'energised' is gone" in few.stdout.partition("Not caught")[2]


def test_plans_that_the_domain_already_breaks_are_named(relagent):
    result = relagent("mutate", EXAMPLE.domain, *PLANS, "--mutants", 1)
    assert result.exit_code == 0
    assert ".plan: warning: disagrees with the domain as it is" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--target", "energized"], "did you mean 'energised'?"),
        (["--kind", "missing-definition", "--faults", 5], "room for 4 of 5"),
        (["--kind", "missing-definition", "--faults", 5, *PLANS], "no room for 5"),
        (["--only", "rules", "--kind", "wrong-type"], "rules out --kind wrong-type"),
        (["--mutants", 5], "--mutants needs --plans"),
        (["--fail-under", 90, *PLANS], "from 0 to 1"),
    ],
)
def test_a_call_that_cannot_be_used(relagent, arguments, message):
    result = relagent("mutate", TRUE, *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
