import json
import subprocess
import sys

import pytest

from relagent.errors import InputError
from relagent.extras import require
from relagent.simulators import registry

PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"
[project]
name = "{name}"
version = "1"
[project.entry-points."relagent.simulators"]
{entries}
[tool.hatch.build.targets.wheel]
only-include = ["{name}.py"]
"""

LAMP = '''
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.pddl.reader import parse_domain, parse_problem

class Lamp(PddlEnvironment):
    """A lamp to switch on.

    It has no expert, no view and no picture.
    """

    def __init__(self, watts=40.0, spare=False):
        domain = parse_domain("(define (domain lamp) (:predicates (lit)) (:action flip :effect (lit)))")
        super().__init__(domain, [parse_problem("(define (problem p) (:domain lamp) (:goal (lit)))", domain)])
        self.settings = watts, spare
'''

FLIPPER = "(define (agent a) (:format 1) (:kind policy) (:domain lamp) (:rule always :do (flip)))"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    pytest.importorskip("pip")
    folder = tmp_path_factory.mktemp("plugins")
    packages = {
        "lampworld": (LAMP, 'lamp = "lampworld:Lamp"\nblocks = "lampworld:Lamp"\nhollow = "builtins:object"'),
        "ruinedworld": ("raise SystemExit('no licence')", 'ruin = "ruinedworld:Ruin"'),
    }
    for name, (code, entries) in packages.items():
        (folder / name).mkdir()
        (folder / name / f"{name}.py").write_text(code)
        (folder / name / "pyproject.toml").write_text(PROJECT.format(name=name, entries=entries))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    command = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", folder / "site"]
    subprocess.run([*command, *(folder / name for name in packages)], check=True)
    return folder / "site"


@pytest.fixture
def plugins(installed, monkeypatch):
    monkeypatch.syspath_prepend(installed)


def test_an_outside_plugin_is_listed_and_a_broken_one_is_a_warning(plugins, relagent):
    result = relagent("sim", "list", "--json")
    assert result.exit_code == 0
    listed = {row["name"]: row for row in json.loads(result.stdout)["simulators"]}
    assert listed["lamp"]["summary"] == "A lamp to switch on."
    assert listed["lamp"]["options"] == {"watts": 40.0, "spare": False}
    assert "warning: the simulator 'ruin' of the package 'ruinedworld' cannot be loaded" in result.stderr
    assert listed["blocks"]["package"] == "relagent"
    assert "'blocks' of the package 'lampworld' is not used" in result.stderr


def test_a_broken_plugin_stops_only_itself(plugins, relagent):
    assert relagent("sim", "run", "blocks").exit_code == 0
    for name, message in (("ruin", "no licence"), ("hollow", "lacks domain"), ("lamp", "no scripted expert")):
        result = relagent("sim", "run", name)
        assert result.exit_code == 2
        assert message in result.stderr


def test_a_bare_plugin_is_watched_drawn_and_recorded(plugins, relagent, tmp_path):
    picture = tmp_path / "lamp.svg"
    result = relagent("sim", "run", "lamp", "--agent", "-", "--watch", "--picture", picture, stdin=FLIPPER)
    assert result.exit_code == 0
    assert "step 1: (flip)\n(lit)" in result.stderr
    assert "(lit)" in picture.read_text()
    relagent("sim", "record", "lamp", "--agent", "-", "--episodes", 3, "-o", tmp_path, stdin=FLIPPER)
    assert sorted(path.name for path in (tmp_path / "plans").iterdir()) == ["p-1.plan", "p-2.plan", "p.plan"]


def test_settings_take_the_types_of_the_defaults(plugins):
    assert registry.make("lamp", {"watts": "7.5", "spare": "Yes"}).settings == (7.5, True)
    assert registry.find("blocks").settings({"blocks": "9", "goal": True})["goal"] == "on"
    for settings in ({"watts": "nan"}, {"spare": "maybe"}):
        with pytest.raises(InputError, match="expected"):
            registry.make("lamp", settings)


def test_the_bundled_worlds_are_plugins():
    bundled = [plugin.name for plugin in registry.list_simulators().plugins if plugin.package == "relagent"]
    assert bundled == ["blocks", "building", "driving", "freecell", "predator-prey"]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("block", {}, "did you mean 'blocks'"),
        ("zzz", {}, "there are blocks, "),
        ("blocks", {"gaol": "on"}, "did you mean 'goal'"),
        ("blocks", {"blocks": "many"}, "expected a whole number"),
        ("blocks", {"blocks": 2.5}, "expected a whole number"),
        ("blocks", {"blocks": [3]}, "expected a whole number"),
    ],
)
def test_bad_names_and_settings(name, settings, message):
    with pytest.raises(InputError, match=message):
        registry.make(name, settings)


def test_a_missing_extra_names_the_command(monkeypatch):
    assert require("json", "gym") is json
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    monkeypatch.delitem(sys.modules, "relagent.agents.gym_env", raising=False)
    with pytest.raises(InputError, match=r'pip install "\.\[gym\]"'):
        __import__("relagent.agents.gym_env")
