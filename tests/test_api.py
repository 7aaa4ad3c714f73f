"""The public names: typed, documented, and imported only when used."""

import ast
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import relagent
from relagent import api

USER_PROGRAM = """
import relagent
from relagent import read_domain

domain = read_domain("domain.pddl")
name: str = domain.name
steps = relagent.run_episode(relagent.make_simulator("blocks"), relagent.read_agent("a", domain)).steps
count: int = domain.name  # error: assignment
relagent.read_domian("domain.pddl")  # error: attr-defined
from relagent import lern_derived  # error: attr-defined
relagent.read_problem("p01.pddl")  # error: call-arg
steps[0].actoin  # error: attr-defined
"""


def test_the_lazy_names_are_those_that_api_py_imports():
    imported = {name: thing for name, thing in vars(api).items() if not name.startswith("__")}
    assert {name: getattr(relagent, name) for name in relagent.__all__} == imported
    assert dir(relagent) == sorted(imported)
    with pytest.raises(AttributeError, match="read_domian"):
        relagent.read_domian  # noqa: B018


def test_a_star_import_gives_them_all():
    names = {}
    exec("from relagent import *", names)
    assert names.keys() - {"__builtins__"} == set(relagent.__all__)


def test_a_name_loads_only_what_it_needs():
    script = "import sys, relagent; print(*sys.modules); relagent.read_domain; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    before, after = (
        [name for name in line.split() if "relagent" in name] for line in run.stdout.splitlines()
    )
    assert before == ["relagent"]
    assert "relagent.pddl.reader" in after
    assert [name for name in after if "learners" in name or name == "relagent.api"] == []


def test_each_name_has_a_docstring_of_its_own():
    """From the source, since a dataclass makes one up and a class inherits one."""

    def written(name):
        return ast.get_docstring(ast.parse(inspect.getsource(getattr(relagent, name))).body[0])

    assert [name for name in relagent.__all__ if not written(name)] == []


def test_the_reference_has_one_row_for_each_name(checkout):
    rows = re.findall(r"^\| `(\w+)` \| \S", (checkout / "docs" / "python.md").read_text(), re.MULTILINE)
    assert sorted(rows) == relagent.__all__


def test_a_type_checker_sees_each_name_and_a_users_mistakes(checkout, tmp_path):
    pytest.importorskip("mypy")
    program = USER_PROGRAM + "".join(f"reveal_type(relagent.{name})\n" for name in relagent.__all__)
    (tmp_path / "user.py").write_text(program)
    # On this path the package counts as installed, so mypy reads it only if it has `py.typed`.
    environment = {**os.environ, "PYTHONPATH": str(Path(relagent.__file__).parents[1])}
    command = [
        sys.executable,
        "-m",
        "mypy",
        "--strict",
        "--cache-dir",
        checkout / ".mypy_cache/user",
        "user.py",
    ]
    printed = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
    marked = [(number, line.partition("# error: ")[2]) for number, line in enumerate(program.split("\n"), 1)]
    found = re.findall(r"^user.py:(\d+): error: .*\[([\w-]+)\]$", printed, re.MULTILINE)
    assert [(int(number), code) for number, code in found] == [each for each in marked if each[1]]
    types = re.findall(r'Revealed type is "(.*)"', printed)
    assert len(types) == len(relagent.__all__)
    assert [each for each in types if not each.startswith(("def (", "type[")) or each.endswith("Any")] == []
