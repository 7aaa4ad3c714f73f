"""The rules for pipelines, which every command keeps. A new command needs a row in `ROWS`."""

import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from inspect import CO_GENERATOR
from itertools import count
from pathlib import Path

import click
import pytest

from relagent.cli import COMMANDS, main


@dataclass(frozen=True)
class Row:
    yes: str  # arguments that exit with 0
    no: str = ""  # arguments that exit with 1, if the command can say no
    reads: str = "domain.pddl"  # an input among `yes`, which `-` can stand for
    folder: str = ""  # an output folder among `yes`
    learns: bool = False


ROWS = {
    "check": Row("domain.pddl problems", "sloppy.pddl --strict"),
    "validate": Row("domain.pddl plans", "faulty.pddl plans"),
    "repair": Row("faulty.pddl plans", "faulty.pddl plans --check", "faulty.pddl", learns=True),
    "diff": Row("domain.pddl ./domain.pddl problems", "domain.pddl faulty.pddl problems"),
    "learn-derived": Row("faulty.pddl plans", "faulty.pddl plans --check", "faulty.pddl", learns=True),
    "evaluate": Row(
        "faulty.pddl plans --folds 2 --jobs 1",
        "faulty.pddl plans --folds 2 --jobs 1 --algorithm foil --fail-under 2",
        "faulty.pddl",
    ),
    "mutate": Row("domain.pddl --seed 3", "domain.pddl --plans plans --mutants 8 --fail-under 1"),
    "solve": Row("domain.pddl problems --learn --plan-dir out", "faulty.pddl problems", folder="out"),
    "imitate": Row("domain.pddl plans", learns=True),
    "rrl": Row(
        "domain.pddl problems --episodes 12 --min-sample 4 --seed 3",
        "faulty.pddl problems --episodes 2 --max-steps 5",
        learns=True,
    ),
    "learn-goals": Row("domain.pddl traces", "domain.pddl whims", learns=True),
    "sim list": Row("", reads=""),
    "sim run": Row("blocks --seed 3", "blocks --seed 3 --max-steps 0", reads=""),
    "sim record": Row("blocks --episodes 2 -o out", "blocks --max-steps 0 -o out", reads="", folder="out"),
    "experiment": Row("sweep.yaml --jobs 1 -o out", reads="sweep.yaml", folder="out"),
    "run": Row(
        "domain.pddl problems --agent lamps.agent --plan-dir out",
        "domain.pddl problems --agent lamps.agent --max-steps 1",
        "lamps.agent",
        folder="out",
    ),
    "export": Row("lamps.agent --format prolog", reads="lamps.agent"),
    "examples list": Row("", reads=""),
    "examples copy": Row("delivery out", reads="", folder="out"),
}

DOMAIN = """(define (domain lamps) (:requirements :adl :derived-predicates)
  (:predicates (wired ?x) (on ?x) (spare ?x) (lit ?x))
  (:derived (lit ?x) (and (wired ?x) (on ?x)))
  (:action wire :parameters (?x) :precondition (not (wired ?x)) :effect (wired ?x))
  (:action switch :parameters (?x) :precondition (and (wired ?x) (not (on ?x))) :effect (on ?x)))
"""
SWEEP = """study: member
learners: [foil]
parameters: {theory: incomplete, examples: 20, folds: 2}
seeds: 2
plots: [{measure: accuracy, x: examples}]
"""
# In the same state, the expert once lights the lamp and once refuses to.
WHIMS = (
    "(:pursuing (light a)) (:action (switch a)) (:change (on a))",
    "(:rejected (light a)) (:pursuing (play b)) (:action (wire b)) (:change (wired b))",
)
TIMED = {"times.csv", "jobs"}  # where an experiment keeps its measured times
COLOUR = re.compile(rb"\x1b\[[0-9;]*m")


def rows_with(field):
    return pytest.mark.parametrize("name", [name for name, row in ROWS.items() if getattr(row, field)])


every_row = pytest.mark.parametrize("name", ROWS)


def call(name, *more, answer="yes"):
    return [*name.split(), *getattr(ROWS[name], answer).split(), *more]


def replaced(arguments, old, new):
    return [new if argument == old else argument for argument in arguments]


def command_of(name):
    command = main
    for word in name.split():
        command = command.get_command(click.Context(command), word)
    return command


def writes_a_file(name):
    return any("-o" in option.opts and option.metavar == "FILE" for option in command_of(name).params)


def lamp_files(name, lamps):
    """A problem, its plan and its trace."""
    task = f"(:objects {' '.join(lamps)} z) (:goal (and {' '.join(f'(lit {x})' for x in lamps)}))"
    steps = [(x, action, fact) for x in lamps for action, fact in (("wire", "wired"), ("switch", "on"))]
    moves = " ".join(f"(:pursuing (light {x})) (:action ({a} {x})) (:change ({f} {x}))" for x, a, f in steps)
    return {
        f"problems/{name}.pddl": f"(define (problem {name}) (:domain lamps) (:init (spare z)) {task})",
        f"plans/{name}.plan": "".join(f"({action} {x})\n" for x, action, _ in steps),
        f"traces/{name}.trace": f"(:trajectory {task} (:state (spare z)) {moves})",
    }


@pytest.fixture(scope="module")
def inputs(tmp_path_factory, relagent):
    folder = tmp_path_factory.mktemp("inputs")
    files = {
        "domain.pddl": DOMAIN,
        "faulty.pddl": DOMAIN.replace("(wired ?x) (on ?x)))", "(wired ?x) (on ?x) (spare ?x)))"),
        "sloppy.pddl": DOMAIN.replace(" :derived-predicates", ""),
        "sweep.yaml": SWEEP,
        "broken.txt": "\n(define [\n",
    }
    for number, lamps in enumerate(["a", "bc", "de", "fgh"]):
        files |= lamp_files(f"p{number}", lamps)
    for number, moves in enumerate(WHIMS):
        files[f"whims/{number}.trace"] = (
            f"(:trajectory (:objects a b) (:goal (lit a)) (:state (wired a)) {moves})"
        )
    for path, text in files.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_text(text)
    with chdir(folder):
        assert relagent("imitate", "domain.pddl", "plans", "-o", "lamps.agent").exit_code == 0
    return folder


@pytest.fixture(autouse=True)
def afresh(inputs, tmp_path, monkeypatch):
    """Works in a copy of the inputs, and returns a function that moves on to a new copy."""
    numbers = count()

    def move():
        monkeypatch.chdir(shutil.copytree(inputs, tmp_path / str(next(numbers))))

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    move()
    return move


def exit_code_on(descriptor, arguments):
    """Run in this process, with both output streams on the descriptor, which is closed afterwards."""
    with (
        open(os.dup(descriptor), "w") as result,
        open(descriptor, "w", buffering=1) as messages,
        redirect_stdout(result),
        redirect_stderr(messages),
        pytest.raises(SystemExit) as ending,
    ):
        main(arguments, "relagent")
    return ending.value.code


def shown_on_a_terminal(arguments):
    def read():
        shown = b""
        with suppress(OSError):  # how Linux says that the other end is closed
            while chunk := os.read(screen, 65536):
                shown += chunk
        return shown

    screen, terminal = pty.openpty()
    with ThreadPoolExecutor() as pool:
        shown = pool.submit(read)
        exit_code_on(terminal, arguments)
    os.close(screen)
    return shown.result()


@contextmanager
def ctrl_c_at(moment):
    """Yields the package's function calls so far, and sends SIGINT at the call with that number.

    Counting in place of a clock hits the same places on any machine.
    """
    calls, package = [], str(Path(sys.modules["relagent"].__file__).parent)

    def watch(frame, event, _):
        code = frame.f_code
        # Python drops an exception that is raised while it disposes of a generator.
        if event == "call" and code.co_filename.startswith(package) and not code.co_flags & CO_GENERATOR:
            calls.append(code)
            if len(calls) == moment:
                signal.raise_signal(signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    sys.setprofile(watch)
    try:
        yield calls
    finally:
        sys.setprofile(None)
        signal.signal(signal.SIGINT, usual)


def test_every_command_has_a_row():
    names = set()
    for name in COMMANDS:
        names |= {f"{name} {word}".strip() for word in getattr(command_of(name), "commands", [""])}
    assert names == set(ROWS)


@every_row
def test_yes_is_0_and_plain_without_a_terminal(relagent, name):
    result = relagent(*call(name))
    assert result.exit_code == 0, result.stderr
    assert result.output
    assert not set(result.output) & {"\x1b", "\r"}


@rows_with("no")
def test_no_is_1_with_json_too(relagent, name):
    assert relagent(*call(name, answer="no")).exit_code == 1
    result = relagent(*call(name, "--json", answer="no"))
    assert result.exit_code == 1
    assert isinstance(json.loads(result.stdout), dict)


@every_row
def test_an_unusable_call_is_2(relagent, name):
    result = relagent(*call(name, "--json", "--no-such-option"))
    assert (result.exit_code, result.stdout) == (2, "")


@rows_with("reads")
@pytest.mark.parametrize(
    ("path", "message"),
    [("broken.txt", r"broken\.txt:\d+:\d+: "), ("absent", "absent: no such file"), ("-", "<stdin>")],
)
def test_an_unusable_input_is_2_and_located(relagent, name, path, message):
    result = relagent(*replaced(call(name, "--json"), ROWS[name].reads, path), stdin="")
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.search(f"^{message}", result.stderr, re.MULTILINE)


@rows_with("reads")
def test_a_dash_reads_standard_input(relagent, afresh, name):
    usual, path = relagent(*call(name)), ROWS[name].reads
    afresh()
    piped = relagent(*replaced(call(name), path, "-"), stdin=Path(path).read_bytes())
    assert (piped.exit_code, piped.stdout) == (0, usual.stdout)


@pytest.mark.parametrize("name", [name for name in ROWS if writes_a_file(name)])
def test_the_result_goes_to_a_file_or_with_a_dash_to_standard_output(relagent, name):
    printed, filed = relagent(*call(name, "-o", "-")), relagent(*call(name, "-o", "result"))
    assert (printed.exit_code, filed.exit_code, filed.stdout) == (0, 0, "")
    assert printed.stdout
    assert Path("result").read_text().startswith(printed.stdout)  # a saved agent ends by naming its memory
    assert not Path("-").exists()


@rows_with("folder")
def test_a_dash_is_no_folder(relagent, name):
    result = relagent(*replaced(call(name), ROWS[name].folder, "-"))
    assert result.exit_code == 2
    assert not Path("-").exists()


@every_row
def test_a_closed_pipe_keeps_the_exit_code(name):
    for answer, exit_code in [("yes", 0), ("no", 1)][: 2 if ROWS[name].no else 1]:
        reading, writing = os.pipe()
        os.close(reading)
        shutil.rmtree("out", ignore_errors=True)
        # In a process of its own, as a caller that replaces the streams is left in charge of them.
        command = [sys.executable, "-m", "relagent", *call(name, answer=answer)]
        with open(writing, "wb") as pipe:
            assert subprocess.run(command, stdout=pipe, stderr=pipe).returncode == exit_code


@every_row
def test_no_color_leaves_a_terminal_without_colour(monkeypatch, name):
    failing = replaced(call(name), ROWS[name].reads, "absent")
    if ROWS[name].reads:
        assert COLOUR.search(shown_on_a_terminal(failing))
    monkeypatch.setenv("NO_COLOR", "1")
    for arguments in call(name), failing:
        shown = shown_on_a_terminal(arguments)
        assert shown
        assert b"\x1b" not in shown


@every_row
def test_ctrl_c_is_130_and_a_learner_keeps_its_result(relagent, afresh, name):
    relagent(*call(name, "--json"))  # imports and caches would make the first run longer than the others
    afresh()
    with ctrl_c_at(None) as calls:
        assert relagent(*call(name, "--json")).exit_code == 0
    own = calls.index(command_of(name).callback.__code__) + 1
    for share in (0.1, 0.6, 0.98):
        afresh()
        with ctrl_c_at(own + int(share * (len(calls) - own))):
            result = relagent(*call(name, "--json"))
        assert result.exit_code == 130, result.stderr
        assert "interrupted" in result.stderr
        if result.stdout or (ROWS[name].learns and share > 0.5):
            assert isinstance(json.loads(result.stdout), dict)


@rows_with("learns")
def test_at_the_time_limit_a_learner_writes_what_it_has_and_says_so(relagent, name):
    result = relagent(*call(name, "--time-limit", "1e-9"))
    assert result.exit_code in (0, 1), result.stderr
    assert "(define" in result.stdout
    assert "the time limit was reached" in result.stderr


@every_row
def test_json_is_one_object_and_the_same_under_any_hash_seed(afresh, name):
    outcomes = []
    for hash_seed in "12":
        afresh()
        run = subprocess.run(
            [sys.executable, "-m", "relagent", *call(name, "--json")],
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            start_new_session=True,  # no terminal to open either
        )
        assert run.returncode == 0, run.stderr
        assert isinstance(json.loads(run.stdout), dict)
        files = (path for path in Path("out").rglob("*") if path.is_file())
        written = {path: path.read_bytes() for path in files if not TIMED.intersection(path.parts)}
        outcomes.append((run.stdout, written))
    assert outcomes[0] == outcomes[1]
