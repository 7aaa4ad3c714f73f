"""Results and messages, in files, pipes and terminals."""

import json
import os
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from relagent.cli import options
from relagent.cli.messages import explain, progress, warn
from relagent.cli.output import format_table, write_json, write_result
from relagent.errors import Location, Notice


@pytest.fixture
def terminal(capsys, monkeypatch):
    """Returns a function that makes the captured standard error pass for a terminal."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    return lambda: monkeypatch.setattr(sys.stderr, "isatty", lambda: True)


@pytest.mark.parametrize("output", [None, Path("-")])
def test_text_gets_a_line_end_and_bytes_stay_as_they_are(capsysbinary, output):
    write_result("café", output)
    write_result(b"caf\xe9\r\n;", output)
    assert capsysbinary.readouterr().out == b"caf\xc3\xa9\ncaf\xe9\r\n;"


def test_a_result_sent_to_a_file_leaves_standard_output_empty(capsys, tmp_path):
    write_json({"name": 'a"b'}, tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == {"name": 'a"b'}
    assert capsys.readouterr().out == ""


def test_table_columns_line_up():
    assert format_table([("name", "n"), ("a", 100), ("longest", "")]) == "name     n\na        100\nlongest"


@pytest.mark.parametrize("arguments", [["examples", "list"], ["examples", "copy", "power-grid", "demo"]])
def test_a_closed_pipe_keeps_the_exit_code(arguments, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    run = subprocess.run(
        [sys.executable, "-m", "relagent", *arguments], stdout=writing, stderr=writing, cwd=tmp_path
    )
    os.close(writing)
    assert run.returncode == 0


def test_a_warning_is_shown_once_with_its_place(capsys):
    notice = Notice("[red] is odd", Location("d.pddl", 2, 3))
    warn([notice, notice, Notice("so is this")])
    assert capsys.readouterr().err == "d.pddl:2:3: warning: [red] is odd\nwarning: so is this\n"


def test_colour_needs_a_terminal_and_no_no_color(capsys, terminal, monkeypatch):
    explain("piped", "red")
    terminal()
    explain("shown", "red")
    monkeypatch.setenv("NO_COLOR", "1")
    explain("plain", "red")
    assert capsys.readouterr().err == "piped\n\x1b[31mshown\x1b[0m\nplain\n"


def test_progress_is_one_plain_line_without_a_terminal(capsys):
    with progress("learning", 2) as advance:
        advance()
    assert capsys.readouterr() == ("", "learning\n")


def test_progress_on_a_terminal_counts_and_reads_no_markup(capsys, terminal):
    terminal()
    with progress("learning [/red]", 2) as advance:
        advance()
    shown = capsys.readouterr()
    assert shown.out == ""
    assert "learning [/red]" in shown.err
    assert "1/2" in shown.err


@pytest.mark.parametrize(("seconds", "exit_code"), [("0.5", 0), ("0", 2), ("-1", 2), ("nan", 2), ("soon", 2)])
def test_a_time_limit_is_a_positive_number(seconds, exit_code):
    command = click.command("learn")(options.time_limit(lambda time_limit: None))
    assert CliRunner().invoke(command, ["--time-limit", seconds]).exit_code == exit_code
