"""What an installed relagent holds, away from the checkout."""

import os
import subprocess
import sys
from zipfile import ZipFile

import pytest


@pytest.fixture(scope="module")
def unpacked(checkout, tmp_path_factory):
    """The wheel's files, laid out as pip would install them."""
    folder = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, checkout]
    subprocess.run(command, check=True)
    with ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths}


def test_the_wheel_holds_the_package_and_the_examples(unpacked, checkout):
    assert [path.name for path in unpacked.iterdir() if path.suffix != ".dist-info"] == ["relagent"]
    assert files_in(checkout / "relagent") <= files_in(unpacked / "relagent")
    for kind in ("domains", "problems", "plans", "traces"):
        assert files_in(unpacked / "relagent" / "bundled" / kind) == files_in(checkout / kind)


def test_an_example_copied_from_the_wheel_runs_as_typed(unpacked, tmp_path):
    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(unpacked)}
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True, check=True
        )

    found = run("-c", "from relagent.examples import find_example; print(find_example('power-grid').domain)")
    assert found.stdout.startswith(str(unpacked))
    run("-m", "relagent", "examples", "copy", "power-grid", ".")
    assert "energised" in run("-m", "relagent", "check").stdout
