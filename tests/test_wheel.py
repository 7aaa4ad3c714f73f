"""An installed relagent, away from the checkout."""

import os
import re
import shlex
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest

from relagent.errors import InputError
from relagent.extras import require

# The first calls of a new user, each with something that it must show.
TOUR = {
    "learn-derived domain.pddl plans/": "12 of 12 after",
    "solve --learn": "12 of 12 solved",
    "evaluate --folds 3": "plans explained",
}


def run(folder, *command):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


def install(source, folder):
    """A new environment, which borrows the dependencies of this one so as to need no network.

    Python does not follow the `.pth` files of a borrowed folder, so an editable install there stays hidden.
    """
    venv.create(folder, symlinks=True)
    own = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (own / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    run(folder, folder / "bin" / "python", "-m", "pip", "install", "--ignore-installed", *offline, source)
    return folder / "bin"


@pytest.fixture(scope="module")
def wheel(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(folder, sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, checkout)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def from_wheel(wheel, tmp_path_factory):
    return install(wheel, tmp_path_factory.mktemp("from-wheel"))


@pytest.fixture
def from_git(checkout, tmp_path_factory):
    if not (shutil.which("git") and (checkout / ".git").exists()):
        pytest.skip("the checkout is no git repository")
    return install(f"git+{checkout.as_uri()}", tmp_path_factory.mktemp("from-git"))


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


def test_the_wheel_holds_the_package_and_the_examples(wheel, checkout, tmp_path):
    with ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    assert [path.name for path in tmp_path.iterdir() if path.suffix != ".dist-info"] == ["relagent"]
    assert files_in(checkout / "relagent") <= files_in(tmp_path / "relagent")
    for kind in ("domains", "problems", "plans", "traces"):
        assert files_in(tmp_path / "relagent" / "bundled" / kind) == files_in(checkout / kind)


# From git, pip builds a wheel of the committed files, so one call shows that the examples are among them.
@pytest.mark.parametrize(("source", "calls"), [("from_wheel", len(TOUR)), ("from_git", 1)])
def test_the_tour_runs_as_typed(source, calls, request, tmp_path):
    scripts = request.getfixturevalue(source)
    home = run(tmp_path, scripts / "python", "-c", "import relagent; print(relagent.__file__)")
    assert Path(home).is_relative_to(scripts.parent)
    run(tmp_path, scripts / "relagent", "examples", "copy", "power-grid", "demo")
    for call, shown in list(TOUR.items())[:calls]:
        assert shown in run(tmp_path / "demo", scripts / "relagent", *call.split())


@pytest.mark.parametrize("call", TOUR)
def test_the_tour_runs_as_typed_in_the_checkout(call, relagent, checkout, monkeypatch):
    monkeypatch.chdir(checkout)
    result = relagent(*call.split())
    assert result.exit_code == 0
    assert TOUR[call] in result.stdout + result.stderr


@pytest.mark.parametrize(("extra", "package"), [("gym", "gymnasium"), ("cluster", "dask")])
def test_a_missing_extra_names_a_command_that_needs_no_checkout(from_wheel, tmp_path, extra, package):
    with pytest.raises(InputError) as refusal:
        require("not_installed", extra)
    python, *arguments = shlex.split(re.search("`(.*?)`", str(refusal.value))[1])
    assert python == sys.executable
    plan = run(tmp_path, from_wheel / "python", *arguments, "--dry-run", "--no-index")
    assert f"already satisfied: {package}" in plan
