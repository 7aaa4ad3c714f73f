"""A program written against the last release keeps working. Additions are free."""

import json
from pathlib import Path

import pytest

import relagent
from relagent.agents.agent_file import KINDS, Kind
from tests.released.surface import DEEP, describe

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())


def broken_calls(old, new):
    """The ways in which a call that fitted the old parameters may not fit the new, or mean something else."""

    def split(parameters):
        return {each.partition("=")[0].lstrip("*"): each.partition("=")[2] for each in parameters}

    def positional(parameters):
        return list(split(each for each in parameters if not each.startswith("*")))

    before, after = split(old), split(new)
    faults = [f"{name} is gone" for name in before if name not in after]
    faults += [f"{name} is needed" for name in after if not after[name] and before.get(name) != ""]
    faults += [
        f"{name} has another default"
        for name, default in before.items()
        if default not in ("", "...") and after.get(name, default) != default
    ]
    if positional(new)[: len(positional(old))] != positional(old):
        faults.append("the order has changed")
    return faults


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        (["a", "b=1", "c=2", "*d=3"], []),
        (["a=0", "b=1"], []),
        (["a"], ["b is gone", "the order has changed"]),
        (["a", "b=1", "*c"], ["c is needed"]),
        (["a", "b=2"], ["b has another default"]),
        (["a", "*b=1"], ["the order has changed"]),
    ],
)
def test_only_a_change_that_breaks_a_call_counts(new, faults):
    assert broken_calls(["a", "b=1"], new) == faults


def test_every_released_name_is_still_exported():
    assert set(RELEASED) <= {*DEEP, *(f"relagent.{name}" for name in relagent.__all__)}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_name_keeps_its_parameters_attributes_and_methods(name):
    old, new = RELEASED[name], describe(name)
    assert broken_calls(old["parameters"], new["parameters"]) == []
    assert set(old["attributes"]) - set(new["attributes"]) == set()
    assert set(old["methods"]) - set(new["methods"]) == set()
    for method, parameters in old["methods"].items():
        assert broken_calls(parameters, new["methods"][method]) == [], method


def test_a_kind_of_agent_can_be_added_as_a_row_that_names_its_functions(tmp_path, monkeypatch):
    (tmp_path / "idle_kind.py").write_text(
        "def read(file):\n    return file.name\n\ndef text(agent):\n    return f'{agent} does nothing'\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(KINDS, "idle", Kind("idle_kind:read", {"text": "idle_kind:text"}))
    file = relagent.open_agent_file(
        "(define (agent sloth) (:format 1) (:kind idle) (:domain d) (:vocabulary))"
    )
    assert (file.agent(), file.export("text")) == ("sloth", "sloth does nothing")
    assert {"policy", "skills", "goals", "tree"} < set(KINDS)
    assert "hddl" in KINDS["skills"].forms
