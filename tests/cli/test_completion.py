"""Completion in the three shells."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from relagent.cli import main

# Each script turns completion on as the help says, and prints what Tab offers after `relagent learn-`.
# In zsh, stubs stand for the line editor, which runs only on a terminal.
SCRIPTS = {
    "bash": """{on}; COMP_WORDS=(relagent learn-); COMP_CWORD=1
        _relagent_completion relagent; printf '%s\\n' "${{COMPREPLY[@]}}" """,
    "zsh": """compdef() {{ hook=$1 }}; _describe() {{ print -l ${{(P)3}} }}; {on}
        words=(relagent learn-); CURRENT=2; $hook""",
    "fish": "{on}; complete --do-complete 'relagent learn-'",
}


def offers(line, shell="bash"):
    words = line.split(" ")
    place = words[-1] if shell == "fish" else str(len(words) - 1)
    asked = {"_RELAGENT_COMPLETE": f"{shell}_complete", "COMP_WORDS": line, "COMP_CWORD": place}
    return CliRunner().invoke(main, env=asked, prog_name="relagent", catch_exceptions=False).stdout


@pytest.mark.parametrize("shell", SCRIPTS)
@pytest.mark.parametrize(
    ("line", "offered", "withheld"),
    [
        ("relagent va", "validate", "check"),
        ("relagent --v", "--version", "validate"),
        ("relagent sim re", "record", "list"),
        ("relagent rrl --ep", "--episodes", "--seed"),
        ("relagent rrl --algorithm t", "tg", "regrow"),
        ("relagent learn-derived --algorithm fo", "fodrl", "refine"),
        ("relagent evaluate --algorithm r", "refine", "foil"),
        ("relagent solve --sim b", "blocks", "driving"),
        ("relagent sim run d", "driving", "blocks"),
        ("relagent examples copy p", "power-grid", "delivery"),
        ("relagent check d", "file", "plain"),
        ("relagent solve --plan-dir p", "file", "plain"),
    ],
)
def test_what_tab_offers(shell, line, offered, withheld):
    words = offers(line, shell).replace(",", " ").split()
    assert offered in words
    assert withheld not in words


def test_completing_a_command_imports_none(monkeypatch):
    monkeypatch.delattr("relagent.cli.import_module")
    assert "validate" in offers("relagent ")


@pytest.mark.parametrize("shell", SCRIPTS)
def test_the_line_in_the_help_turns_completion_on(relagent, checkout, tmp_path, shell):
    lines = (line.strip() for line in relagent("--help").stdout.splitlines())
    on = next(line for line in lines if line.startswith(shell)).removeprefix(shell).strip()
    assert on.replace("|", "\\|") in (checkout / "docs" / "commands.md").read_text()
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        [shell, "-c", SCRIPTS[shell].format(on=on)],
        env={"PATH": path, "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    names = [line.replace(":", " ").split()[0] for line in run.stdout.splitlines()]
    assert names == ["learn-derived", "learn-goals"], run.stderr
