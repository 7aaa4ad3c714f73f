"""`relagent experiment`: its files, failures, and going on from kept jobs."""

import csv
import json
import os
import subprocess
import sys
import time

import pytest

TOY = "study: toy\ntasks: [{domain: domain.pddl}]\n"


@pytest.fixture
def run(relagent, toy, config, tmp_path):
    def run(text, *arguments):
        toy.calls.clear()
        return relagent("experiment", config(text), "--jobs", 1, "-o", tmp_path / "out", *arguments)

    return run


def table(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_tables_and_plots_are_written(run, tmp_path):
    result = run(TOY + "paper: {measure: cost, value: [3, 5], at: {trial: 3}}")
    assert result.exit_code == 0
    assert result.stdout.splitlines()[1].split("  ")[-2:] == ["4.00 [1.52, 6.48]", "3 to 5"]
    out = tmp_path / "out"
    rows = table(out / "results.csv")
    assert len(rows) == 2 * 3 * 3
    assert list(rows[0]) == ["task", "rate", "sizes", "note", "learner", "seed", "trial", "cost"]
    assert "seconds" in table(out / "times.csv")[0]
    assert [row["paper"] for row in table(out / "summary.csv")] == ["", "", "3 to 5"] * 2
    assert (out / "cost.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (out / "cost.svg").read_text()


def test_text_stays_text(run, tmp_path):
    text = r"""
study: toy
title: $\bad$
tasks: {domain: domain.pddl, name: '=1+$\x$'}
parameters: {rate: -1}
"""
    assert run(text).exit_code == 0
    row = table(tmp_path / "out/results.csv")[0]
    assert (row["task"], row["rate"], row["cost"]) == (r"'=1+$\x$", "-1", "-1")


def test_only_what_changed_is_done_again(run, toy, tmp_path):
    (tmp_path / "other.pddl").write_text("(define (domain other) (:predicates (lit)))")
    text = "study: toy\nlearners: slow\ntasks: [{domain: domain.pddl}, {domain: other.pddl}]\n"
    run(text + "seeds: 1")
    run(text + "seeds: 2")
    assert [(job.task.name, job.seed) for job in toy.calls] == [("tiny", 1), ("other", 1)]
    (tmp_path / "domain.pddl").write_text("; a remark\n(define (domain tiny) (:predicates (lit)))")
    (tmp_path / "other.pddl").write_text("(define (domain other) (:predicates (dark)))")
    run(text + "seeds: 2")
    assert [(job.task.name, job.seed) for job in toy.calls] == [("other", 0), ("other", 1)]


def test_a_damaged_job_is_done_again(run, toy, tmp_path):
    first = run(TOY).stdout
    next((tmp_path / "out/jobs").iterdir()).write_text('[{"cost": 1}]')
    assert run(TOY).stdout == first
    assert len(toy.calls) == 1


def test_a_failing_job_is_reported_and_tried_again(run, toy):
    toy.broken.add("slow")
    result = run(TOY, "--json")
    report = json.loads(result.stdout)
    assert result.exit_code == 1
    assert "failed: task tiny, learner slow, seed 2: ZeroDivisionError: no luck" in result.stderr
    assert len(report["failed"]) == 3
    assert {cell["learner"] for cell in report["summary"]} == {"fast"}
    toy.broken.clear()
    assert run(TOY).exit_code == 0
    assert [job.learner for job in toy.calls] == ["slow"] * 3


def test_a_killed_run_goes_on_to_the_same_bytes(config, tmp_path):
    path = config(
        "study: member\nlearners: fodrl\nparameters: {examples: 24}\nseeds: 16\nplots: {measure: rules}"
    )

    def start(folder, jobs, hash_seed):
        call = [sys.executable, "-m", "relagent", "experiment", path, "-o", tmp_path / folder, "--jobs", jobs]
        environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
        return subprocess.Popen(
            call, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    with start("broken", "1", "1") as killed:
        while killed.poll() is None and not any(tmp_path.glob("broken/jobs/*.json")):
            time.sleep(0.002)
        killed.kill()
    kept = len(list(tmp_path.glob("broken/jobs/*.json")))
    resumed, whole = start("broken", "1", "2"), start("whole", "2", "3")
    output, messages = resumed.communicate()
    assert output == whole.communicate()[0]
    assert kept > 0
    assert f"running {16 - kept} of 16 jobs" in messages
    for name in ("results.csv", "summary.csv", "rules.png", "rules.svg"):
        assert (tmp_path / "broken" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
