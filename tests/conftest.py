"""Fixtures for all tests."""

from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from benchmarks.generators.fast_downward import FastDownward
from relagent.cli import main

# The same examples on every run, and no verdict that depends on the speed of the machine.
settings.register_profile(
    "quick", derandomize=True, max_examples=60, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption(
        "--regenerate", action="store_true", help="write the expected files of tests/golden anew"
    )


@pytest.fixture(scope="session")
def checkout():
    """The top folder of the repository."""
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared(checkout):
    """The optional folder of outside benchmarks, beside the checkout."""
    folder = checkout.parent / "shared"
    if not (folder / "derived").is_dir():
        pytest.skip("no folder 'shared' beside the checkout")
    return folder


@pytest.fixture(scope="session")
def relagent():
    """`relagent("check", path, stdin=...)` runs the command in this process.

    The result has `exit_code`, `stdout`, `stdout_bytes` and `stderr`.
    """

    def run(*arguments, stdin=None):
        return CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)

    return run


@pytest.fixture(scope="module")
def short_evaluations():
    """`rrl` compares its trees on a tenth of the usual tasks, which are most of the time of a short run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("relagent.learners.rrl.evaluation._TASKS", 20)
        yield


@pytest.fixture(scope="session")
def fast_downward():
    """The planner: `.translate(domain, problem)` and `.plan(domain, problem)`, both on paths."""
    return FastDownward.find() or pytest.skip("up-fast-downward is not installed")
