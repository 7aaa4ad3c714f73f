"""How kinds of agent are found."""

import subprocess
import sys

import pytest

from relagent import InputError, open_agent_file
from relagent.agents.kinds import KINDS

IDLE = "(define (agent sloth) (:format 1) (:kind idle) (:domain d) (:vocabulary))"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a package with these entry points on the path."""

    def with_entries(*lines):
        (info := tmp_path / "idle-1.dist-info").mkdir()
        (info / "METADATA").write_text("Name: idle\nVersion: 1\n")
        (info / "entry_points.txt").write_text("\n".join(["[relagent.agent_kinds]", *lines]))
        (tmp_path / "idle_plugin.py").write_text(
            "from relagent.agents.agent_file import Kind\n"
            "KIND = Kind(lambda file: file.name, {'text': str.upper})\n"
        )
        monkeypatch.syspath_prepend(tmp_path)

    return with_entries


def test_a_package_adds_a_kind_but_replaces_none(install):
    policy = KINDS["policy"]
    install("idle = idle_plugin:KIND", "policy = idle_plugin:KIND")
    assert open_agent_file(IDLE).export("text") == "SLOTH"
    assert KINDS["policy"] is policy
    with pytest.raises(InputError, match=r"a kind of agent \(goals, idle, policy, skills, tree\)"):
        open_agent_file(IDLE.replace("idle", "idel"))


def test_a_broken_plugin_is_an_error_only_when_asked_for(install):
    install("idle = no_such_module:KIND")
    assert "text" in KINDS["policy"].forms
    with pytest.raises(InputError, match="the kind of agent 'idle' cannot be loaded: ModuleNotFoundError"):
        open_agent_file(IDLE).agent()


def test_reading_a_policy_loads_no_learner(checkout):
    script = (
        "import sys, relagent\n"
        "relagent.read_agent('courier.agent', relagent.read_domain('domain.pddl'))\n"
        "print(*sys.modules)"
    )
    folder = checkout / "tests/agents/samples"
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, capture_output=True, text=True, check=True
    )
    assert [name for name in run.stdout.split() if name.endswith("_kind") or "learners" in name] == [
        "relagent.agents.policy_kind"
    ]
