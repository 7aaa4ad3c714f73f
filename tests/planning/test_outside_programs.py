"""A user's command, and outside planners."""

import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from relagent.errors import InputError
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning import outside_planner, programs
from relagent.planning.outside_planner import OutsidePlanner
from relagent.planning.programs import Command, ProgramTimeoutError

DOMAIN = parse_domain(
    """(define (domain walk) (:predicates (at ?x) (road ?x ?y))
      (:action go :parameters (?x ?y) :precondition (and (at ?x) (road ?x ?y))
        :effect (and (at ?y) (not (at ?x)))))"""
)


def problem(goal):
    text = f"(:objects a b c) (:init (at a) (road a b)) (:goal (at {goal}))"
    return parse_problem(f"(define (problem p) (:domain walk) {text})", DOMAIN)


def shell(script):
    return Command(("sh", "-c", script), "the oracle")


def planner(script):
    return OutsidePlanner.named(f"sh -c {shlex.quote(script)} {{problem}} {{plan}}")


def test_a_path_is_one_argument_and_no_option():
    command = Command.parse("printf '%s|' 'a b' --in={plan} {plan} $HOME", "the oracle", ["plan"])
    path = os.path.abspath("-x; y")
    assert command.run({"plan": Path("-x; y")}, 60).output == f"a b|--in={path}|{path}|$HOME|"


def test_input_is_closed_and_the_ending_is_told():
    finished = shell("cat; echo bad >&2; exit 3").run({}, 60)
    assert (finished.code, finished.ending) == (3, "exited with 3, saying:\n  bad")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found nothing"),
        ("echo 'a", "no closing quotation"),
        ("no-such-program {plan}", "no such program"),
        ("echo {plna}", "did you mean 'plan'"),
        ("echo", "must name its file with {plan}"),
    ],
)
def test_a_command_that_cannot_work_is_refused_at_once(text, message):
    with pytest.raises(InputError, match=message):
        Command.parse(text, "the oracle", ["plan"], needed=["plan"])


def test_a_hang_and_a_flood_are_errors(monkeypatch):
    with pytest.raises(ProgramTimeoutError, match="no answer within"):
        shell("sleep 600").run({}, 0.05)
    monkeypatch.setattr(programs, "MAX_OUTPUT_BYTES", 1000)
    with pytest.raises(InputError, match="wrote more than"):
        shell("seq 2000; sleep 600").run({}, None)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_child_outlives_us(tmp_path, ending):
    os.mkfifo(pipe := tmp_path / "pipe")
    words = ("sh", "-c", f"sleep 600 > {shlex.quote(str(pipe))} & wait")
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"from relagent.planning.programs import Command; Command({words!r}, 'it').run({{}}, None)"
    )
    with (
        subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as us,
        open(pipe) as held,
    ):
        us.send_signal(ending)
        assert held.read() == ""  # which ends only when the grandchild has


@pytest.mark.parametrize(
    "script", ['echo "(go a b)" > $1', 'echo "(go a c)" > $1.9; echo "(go a b)" > $1.10']
)
def test_a_plan_is_read_from_its_file(script):
    assert list(map(str, planner(script).plan(DOMAIN, problem("b")).steps)) == ["(go a b)"]


def test_a_plan_may_be_printed():
    printing = OutsidePlanner.named("sh -c 'echo \"(go a b)\"' {problem}")
    assert len(printing.plan(DOMAIN, problem("b")).steps) == 1


@pytest.mark.parametrize(("script", "seconds"), [("exit 12", None), (": > $1", None), ("sleep 600", 0.05)])
def test_no_plan_is_no_error(script, seconds):
    assert planner(script).plan(DOMAIN, problem("b"), seconds) is None


@pytest.mark.parametrize(
    ("script", "message"),
    [('echo "(go a c)" > $1', "invalid plan for 'p': step 1"), ("exit 3", "failed on 'p': it exited with 3")],
)
def test_a_broken_planner_is_named(script, message):
    with pytest.raises(InputError, match=message):
        planner(script).plan(DOMAIN, problem("b"))


def test_fast_downward_solves_or_finds_nothing(fast_downward):
    lama = OutsidePlanner.named("fast-downward")
    assert list(map(str, lama.plan(DOMAIN, problem("b")).steps)) == ["(go a b)"]
    assert lama.plan(DOMAIN, problem("c")) is None


def test_a_missing_fast_downward_names_the_extra(monkeypatch):
    monkeypatch.setattr(outside_planner, "fast_downward_driver", lambda: None)
    with pytest.raises(InputError, match=r"relagent\[planner\]"):
        OutsidePlanner.named("fast-downward")
