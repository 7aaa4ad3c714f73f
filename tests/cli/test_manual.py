"""The Python page and the CI job work as printed."""

import re
import shlex
import shutil

import pytest
import yaml

from relagent.cli import COMMANDS


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


@pytest.fixture
def python_page(checkout):
    return (checkout / "docs" / "python.md").read_text()


def test_the_python_page_shows_each_command(python_page):
    sections = dict(section.split("\n", 1) for section in python_page.split("\n## ")[1:])
    assert {name for name, text in sections.items() if blocks(text, "python")} >= set(COMMANDS)


def test_the_python_page_runs(python_page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(python_page, "python")), {})


def test_the_examples_of_simulators_run(checkout):
    names = {}
    for block in blocks((checkout / "docs" / "simulators.md").read_text(), "python"):
        exec(block, names)
    lamps = names["Lamps"]()
    lamps.reset(seed=1)
    assert [lamps.step(step).solved for step in lamps.actions()[:2]] == [False, True]


def test_the_ci_job_fails_when_a_change_breaks_the_plans(relagent, checkout, tmp_path, monkeypatch):
    page = (checkout / "docs" / "commands.md").read_text()
    (job,) = yaml.safe_load(blocks(page.partition("### In CI")[2], "yaml")[0])["jobs"].values()
    calls = [
        shlex.split(step["run"])[1:] for step in job["steps"] if step.get("run", "").startswith("relagent")
    ]
    monkeypatch.chdir(tmp_path)
    relagent("examples", "copy", "power-grid", ".")

    def exit_codes():
        return [relagent(*call).exit_code for call in calls]

    assert exit_codes() == [0, 1, 1]  # the example's domain lacks a rule
    shutil.copy("reference.pddl", "domain.pddl")
    assert exit_codes() == [0, 0, 0]
