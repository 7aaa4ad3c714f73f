"""The manual is true: its commands run as typed and print what it shows, and its links lead somewhere.

Each `sh` block that calls `relagent` runs line by line in a fresh copy of the checkout's data. A line must
exit with 0, or with N if its comment says `exit N`. The lines of an `output` block must have been printed by
the `sh` block before it.
"""

import glob
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pytest

CHECKOUT = Path(__file__).resolve().parent.parent
PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/**/*.md"))]
DATA = ("configs", "domains", "plans", "problems", "traces")
SAMPLES = ("tests/agents/samples", "tests/learners/goals/samples")

# A line that holds one of these is not run.
NOT_RUN = {
    "HOST": "needs other machines",
    "--review problems/": "needs a person at the terminal",
}

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)\)")
CALLS_RELAGENT = re.compile(r"(?:^|[\s(])relagent(?:\s|$)")
NEEDS_A_SHELL = re.compile(r"[|<>;$`(]")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


class Block(NamedTuple):
    language: str
    lines: list[str]


class Example(NamedTuple):
    name: str
    lines: list[str]
    shown: list[str]

    @property
    def commands(self):
        return [part.strip() for line in self.lines for part in line.split("&&")]


def blocks(page):
    found = FENCE.findall(page.read_text(encoding="utf-8"))
    return [Block(language, text.replace("\\\n", " ").splitlines()) for _, language, text in found]


def examples(page):
    found = []
    for language, lines in blocks(page):
        if language == "sh" and any(map(CALLS_RELAGENT.search, lines)):
            runnable = [line for line in lines if not any(part in line for part in NOT_RUN)]
            found.append(Example(f"{page.name}-{len(found) + 1}", runnable, []))
        elif language == "output":
            found[-1].shown.extend(lines)
    return found


def distinct_examples():
    """All examples but those that show no output and are only the beginning of another."""
    found = [example for page in PAGES for example in examples(page)]
    beginnings = [other.commands[:length] for other in found for length in range(len(other.commands))]
    return [example for example in found if example.shown or example.commands not in beginnings]


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives to the page's headings."""
    names = []
    for heading in re.findall(r"^#+ +(.*)$", prose(page), re.MULTILINE):
        name = re.sub(r"[^\w\- ]", "", LINK.sub("", heading).lower()).replace(" ", "-")
        names.append(name)
    return {name + (f"-{n}" if n else "") for name in names for n in range(names.count(name))}


def links(page):
    """The page's relative links, each as the file and the anchor."""
    for target in LINK.findall(re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def assert_printed(shown, printed):
    lines = {line.rstrip() for line in printed.splitlines()}
    assert [line for line in shown if line.strip() and line.rstrip() not in lines] == [], printed


class Terminal:
    """Runs lines as a shell would. Plain calls of `relagent` and `cd` stay in this process."""

    def __init__(self, relagent, monkeypatch, folder):
        self.relagent = relagent
        self.monkeypatch = monkeypatch
        self.folder = folder
        monkeypatch.chdir(folder)

    def run(self, lines):
        return "".join(map(self.run_line, lines))

    def run_line(self, line):
        commands, _, comment = f" {line}".partition(" #")
        stated = re.search(r"\bexits? (?:with |code )?(\d+)", comment)
        code, printed = 0, ""
        for command in commands.split("&&"):
            if code == 0 and command.strip():
                code, text = self.run_command(command)
                printed += text
        assert code == (int(stated[1]) if stated else 0), f"{line}\n{printed}"
        return printed

    def run_command(self, command):
        program, *arguments = shlex.split(command)
        if program == "cd":
            self.monkeypatch.chdir(*arguments)
            return 0, ""
        if program == "relagent" and not NEEDS_A_SHELL.search(command):
            result = self.relagent(
                *(name for word in arguments for name in sorted(glob.glob(word)) or [word])
            )
            return result.exit_code, result.stdout + result.stderr
        function = f'relagent() {{ {shlex.quote(sys.executable)} -m relagent "$@"; }}'
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", f"{function}\n{command}"],
            env=os.environ | {"HOME": str(self.folder), "PYTHONPATH": str(CHECKOUT)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=120,
        )
        return done.returncode, done.stdout + done.stderr


@pytest.fixture
def terminal(relagent, monkeypatch, tmp_path):
    for name in DATA + SAMPLES:
        shutil.copytree(CHECKOUT / name, tmp_path / name)
    return Terminal(relagent, monkeypatch, tmp_path)


@pytest.mark.parametrize("example", distinct_examples(), ids=lambda example: example.name)
def test_commands_run_as_typed(example, terminal, monkeypatch):
    # An example may name `relagent` as its oracle, which a user has on the path.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    assert_printed(example.shown, terminal.run(example.lines))


def test_the_readme_shows_what_the_demo_prints(terminal):
    makefile = (CHECKOUT / "Makefile").read_text(encoding="utf-8")
    printed = terminal.run(re.findall(r"^demo:.*\n\t\$\(BIN\)/(.*)", makefile, re.MULTILINE))
    diff, report = [block for block in blocks(PAGES[0]) if block.language in ("diff", "text")]
    assert_printed(diff.lines + report.lines, printed)


@each_page
def test_no_command_hides_in_another_kind_of_block(page):
    others = [line for block in blocks(page) if block.language != "sh" for line in block.lines]
    assert [line for line in others if re.match(r"(\$ )?relagent [a-z]", line)] == []


@pytest.mark.parametrize("part", NOT_RUN)
def test_each_excuse_is_still_needed(part):
    assert any(part in line for page in PAGES for block in blocks(page) for line in block.lines)


@each_page
def test_links_resolve(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) - {target for target, _ in links(PAGES[0])} == set()


def test_every_picture_is_used():
    assert (
        set(CHECKOUT.glob("docs/images/*")) - {target for page in PAGES for target, _ in links(page)} == set()
    )
