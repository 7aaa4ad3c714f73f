import json

import pytest


@pytest.fixture
def grid(checkout):
    return {
        "true": checkout / "domains/power-grid/reference.pddl",
        "faulty": checkout / "domains/power-grid/domain.pddl",
        "problem": checkout / "problems/power-grid/p01.pddl",
        "plans": checkout / "plans/power-grid",
    }


def test_a_folder_of_valid_plans(relagent, grid):
    result = relagent("validate", grid["true"], grid["plans"])
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "12 of 12 plans are valid")


def test_a_fault_in_the_rules_is_traced_to_a_derived_atom(relagent, grid):
    result = relagent("validate", grid["faulty"], grid["plans"])
    assert result.exit_code == 1
    assert "(energised " in result.stdout
    assert "--explain-all gives the reasons for all 7" in result.stdout


def test_a_plan_from_standard_input_as_json(relagent, grid):
    result = relagent("validate", grid["true"], grid["problem"], "-", "--json", stdin="(juggle)")
    (plan,) = json.loads(result.stdout)["plans"]
    assert (result.exit_code, plan["valid"]) == (1, False)
    assert (plan["failure"]["step"], plan["failure"]["action"]) == (1, "(juggle)")


def test_a_problem_in_place_of_the_plans_is_refused(relagent, grid):
    result = relagent("validate", grid["true"], grid["problem"])
    assert (result.exit_code, result.stdout) == (2, "")
