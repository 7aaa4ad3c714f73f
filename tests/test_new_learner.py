"""The walk-through of docs/architecture.md, followed in a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys

# A block that starts with `# PATH` is a new file, and one that starts with `# in PATH` is added to a file.
BLOCK = re.compile(r"^```python\n# (in )?(relagent/\S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def test_a_learner_is_one_folder_and_one_command(relagent, checkout, tmp_path):
    shutil.copytree(checkout / "relagent", tmp_path / "relagent")
    for added, name, text in BLOCK.findall((checkout / "docs" / "architecture.md").read_text()):
        path = tmp_path / name
        assert path.exists() == bool(added)
        path.parent.mkdir(exist_ok=True)
        with path.open("a") as file:
            file.write(text)

    def call(line):
        command, environment = (
            [sys.executable, "-m", "relagent", *line.split()],
            {"PYTHONPATH": str(tmp_path)},
        )
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
        )
        assert done.returncode in (0, 1), done.stderr
        return done.stdout

    relagent("examples", "copy", "power-grid", tmp_path / "grid")
    plans = [path.read_text() for path in (tmp_path / "grid" / "plans").glob("*.plan")]
    assert "habits" in call("--help")
    call("habits grid/reference.pddl grid/plans -o grid.agent")
    order = call("export grid.agent").strip().split(" before ")
    uses = [sum(plan.count(f"({name} ") for plan in plans) for name in order]
    assert uses == sorted(uses, reverse=True) and uses[0] > uses[-1] > 0
    ran = json.loads(call("run grid/reference.pddl grid/problems/p01.pddl --agent grid.agent --json"))
    assert ran["episodes"][0]["last_rule"] in order
