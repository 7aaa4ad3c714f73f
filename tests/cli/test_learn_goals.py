import json
import os
import select
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

DOMAIN = """(define (domain lamps) (:requirements :typing :negative-preconditions) (:types lamp)
  (:predicates (lit ?l - lamp) (near ?l - lamp))
  (:action approach :parameters (?l - lamp) :precondition (not (near ?l)) :effect (near ?l))
  (:action light :parameters (?l - lamp) :precondition (near ?l) :effect (lit ?l)))"""
TRACE = """(:trajectory (:objects a b c - lamp) (:goal (lit X)) (:state)
  (:pursuing (fix X)) (:action (approach X)) (:change (near X))
  (:pursuing (fix X)) (:action (light X)) (:change (lit X)))"""
PROBLEM = (
    "(define (problem two) (:domain lamps) (:objects a b c - lamp) (:init) (:goal (and (lit a) (lit b))))"
)
LEARN = ("learn-goals", "domain.pddl", "traces", "-o", "lamps.agent")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("traces").mkdir()
    Path("domain.pddl").write_text(DOMAIN)
    Path("two.pddl").write_text(PROBLEM)
    for number, lamp in enumerate("abcabc"):
        Path(f"traces/{number}.trace").write_text(TRACE.replace("X", lamp))


def test_the_bundled_example_gives_an_agent_for_its_large_problems(relagent):
    relagent("examples", "copy", "delivery", "demo")
    os.chdir("demo")
    for path in sorted(Path("traces").iterdir())[12:]:
        path.unlink()
    result = relagent("learn-goals", "-o", "delivery.agent")
    assert (result.exit_code, "solves 12 of 12" in result.stderr) == (0, True)
    assert relagent("run", "domain.pddl", "problems", "--agent", "delivery.agent").exit_code == 0
    for form in ("text", "dot", "prolog", "hddl"):
        assert "travel-to" in relagent("export", "delivery.agent", "--format", form).stdout


def test_the_summary_has_each_concept(relagent):
    summary = json.loads(relagent(*LEARN[:3], "--json").stdout)
    assert (summary["goals"], summary["solved"]) == (["fix"], 6)
    assert summary["concepts"][0] | {"rules": 1} == {
        "goal": "fix",
        "under": None,
        "concept": "select",
        "rules": 1,
        "positives": 6,
        "covered": 6,
        "wrong": 0,
        "complaint": None,
    }
    assert "(:kind goals)" in summary["agent"]


def test_the_bytes_do_not_depend_on_the_hash_seed():
    command = [sys.executable, "-m", "relagent", "learn-goals", "--sim", "building", "--episodes", "3"]
    runs = [
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": s}, capture_output=True) for s in "12"
    ]
    assert b"go-to-door" in runs[0].stdout
    assert runs[0].stdout == runs[1].stdout


def test_a_trace_without_annotations_is_left_out(relagent):
    Path("traces/0.trace").write_text(TRACE.replace("(:pursuing (fix X))", "").replace("X", "a"))
    result = relagent(*LEARN)
    assert "0.trace: warning: the trace has no :pursuing" in result.stderr
    assert "from 5 traces" in result.stderr


def test_the_time_limit_gives_the_agent_so_far(relagent):
    result = relagent(*LEARN, "--time-limit", 1e-6)
    assert (result.exit_code, "time limit" in result.stderr) == (0, True)
    assert "(:select" in Path("lamps.agent").read_text()


def test_the_end_of_the_input_keeps_the_verdicts_so_far(relagent):
    result = relagent(*LEARN, "--review", "two.pddl", stdin="n\ny\ny\n")
    text = Path("traces/two.review1.trace").read_text()
    assert "(:pursuing (fix b))\n  (:rejected (fix a))\n  (:action (approach b))" in text
    assert "from 7 traces" in result.stderr


def test_a_scripted_expert_reviews_a_simulator(relagent):
    shutil.rmtree("traces")
    result = relagent("learn-goals", "--sim", "building", "--episodes", 1, "--review", 2, "-o", "fetcher")
    assert (len(os.listdir("traces")), "from 3 traces" in result.stderr) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_prompt_in_a_real_terminal():
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "relagent", *LEARN, "--review", "two.pddl"]
    process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs)

    def answer(prompt, line):
        seen = ""
        while prompt not in seen:
            assert select.select([ours], [], [], 120)[0], seen
            seen += os.read(ours, 4096).decode(errors="replace")
        os.write(ours, f"{line}\n".encode())
        return seen

    try:
        answer("pursue (fix a)? [Y/n/u/s/q]", "s")
        assert "actions: (approach a)" in answer("pursue (fix a)? [Y/n/u/s/q]", "n")
        answer("pursue (fix b)? [Y/n/u/s/q]", "no")
        answer("which goal or action? [u/s/q]", "fix d")
        assert "expected an object, found 'd'" in answer("which goal or action? [u/s/q]", "(fix c)")
        answer("(fix c) > do (approach c)? [Y/n/u/s/q]", "")
        assert "now: (near c)" in answer("(fix c) > do (light c)? [Y/n/u/s/q]", "u")
        answer("pursue (fix a)? [Y/n/u/s/q]", "q")
        answer("wrote lamps.agent", "")
        process.wait(120)
    finally:
        process.kill()
        os.close(ours)
        os.close(theirs)
    text = Path("traces/two.review1.trace").read_text()
    assert (
        "(:pursuing (fix c))\n  (:rejected (fix a))\n  (:rejected (fix b))\n  (:action (approach c))" in text
    )
    assert "(:rejected (fix c))" in text
