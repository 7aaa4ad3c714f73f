"""The rules that every command keeps: exit codes, errors, help."""

import subprocess
import sys
from importlib.metadata import version

import click
import pytest

from relagent.cli import COMMANDS, main
from relagent.errors import InputError, Location


@pytest.fixture
def failing(monkeypatch, relagent):
    """Run `examples list` with its work replaced by raising an exception."""

    def run(error, before=(), after=()):
        def fail():
            raise error

        monkeypatch.setattr("relagent.cli.examples.list_examples", fail)
        return relagent(*before, "examples", "list", *after)

    return run


def test_an_input_error_shows_its_line_and_a_caret(failing):
    result = failing(InputError("expected a name, found '[red]'", Location("d.pddl", 3, 5, "\t(a [red])")))
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr == "d.pddl:3:5: expected a name, found '[red]'\n   (a [red])\n      ^\n"


def test_a_long_line_is_cut_around_the_column(failing):
    result = failing(InputError("no", Location("d.pddl", 1, 5001, "a" * 5000 + "X" + "a" * 5000)))
    _, line, caret = result.stderr.splitlines()
    assert len(line) < 120
    assert line.index("X") == caret.index("^")


def test_control_characters_from_a_file_do_not_reach_the_terminal(failing):
    assert "\x1b" not in failing(InputError("found '\x1b[2J'", Location("d", 1, 1, "\x1b[2J"))).stderr


@pytest.mark.parametrize(
    ("error", "exit_code", "message"),
    [
        (InputError("no plans"), 2, "error: no plans\n"),
        (KeyboardInterrupt(), 130, "interrupted\n"),
        (OSError(28, "No space left on device", "out.pddl"), 2, "out.pddl: No space left on device\n"),
        (MemoryError(), 2, "error: out of memory\n"),
        (ValueError("oops"), 2, "internal error: ValueError: oops (--debug shows where)\n"),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(failing, error, exit_code, message):
    result = failing(error)
    assert (result.exit_code, result.stderr) == (exit_code, message)


@pytest.mark.parametrize("place", ["before", "after"])
def test_debug_adds_the_traceback(failing, place):
    result = failing(ValueError("oops"), **{place: ["--debug"]})
    assert result.exit_code == 2
    assert "Traceback" in result.stderr


def test_a_misspelt_command_is_offered_the_nearest(relagent):
    result = relagent("valdate")
    assert result.exit_code == 2
    assert "did you mean 'validate'?" in result.stderr


def test_version(relagent):
    assert relagent("--version").stdout == f"relagent {version('relagent')}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example(relagent, name):
    subcommands = getattr(main.get_command(click.Context(main), name), "commands", ())
    for words in [[name], *([name, subcommand] for subcommand in subcommands)]:
        result = relagent(*words, "--help")
        assert result.exit_code == 0
        assert f"relagent {' '.join(words)}" in result.stdout.partition("Example")[2]


def modules_loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stderr.split())


def test_help_loads_no_command():
    loaded = modules_loaded_by("from relagent.cli import main; main(['--help'], standalone_mode=False)")
    assert {name for name in loaded if name.startswith("relagent")} == {
        "relagent",
        "relagent.cli",
        "relagent.cli.streams",
    }


def test_the_shared_modules_load_no_slow_library():
    loaded = modules_loaded_by("from relagent.cli import defaults, messages, options, output")
    assert loaded.isdisjoint({"rich", "yaml", "numpy", "matplotlib", "pddl"})
