"""The scripted experts solve their domains, and their traces say which goals they pursued."""

from itertools import pairwise

import pytest

from benchmarks.annotated import DOMAINS
from benchmarks.annotated.suites import large_problems, write_traces
from benchmarks.goals import Learned, row
from relagent import PddlEnvironment, lint, load_traces, read_domain, run_episode
from relagent.examples import find_example
from relagent.pddl.reader import parse_problem

each_domain = pytest.mark.parametrize("annotated", DOMAINS.values(), ids=DOMAINS)


def episode_of(annotated, items, seed=0):
    """The seed is the expert's; the problem stays the same."""
    domain = read_domain(annotated.path)
    problem = parse_problem(annotated.problem(items, 0), domain)
    return run_episode(PddlEnvironment(domain), annotated.expert(), seed, problem)


@each_domain
@pytest.mark.parametrize("items", [1, 4, 10, 30])
def test_the_expert_solves_small_and_large_problems(annotated, items):
    episode = episode_of(annotated, items)
    assert episode.solved
    assert len({decision.pursuing[0] for decision in episode.decisions}) >= items


@each_domain
def test_the_seed_decides_the_order_of_the_items(annotated):
    assert episode_of(annotated, 10).steps == episode_of(annotated, 10).steps
    assert episode_of(annotated, 10).steps != episode_of(annotated, 10, seed=1).steps


@each_domain
def test_traces_are_read_back_and_are_three_goals_deep(annotated, tmp_path):
    domain = read_domain(annotated.path)
    write_traces(annotated, tmp_path, count=8)
    traces = load_traces(domain, tmp_path)
    assert len(traces) == 8
    depths = {len(situation.pursuing) for trace in traces for situation in trace.situations[:-1]}
    assert (min(depths) > 0, max(depths)) == (True, 3)


@each_domain
def test_the_domain_passes_the_lint(annotated):
    domain = read_domain(annotated.path)
    problems = [parse_problem(annotated.problem(10, seed), domain) for seed in range(3)]
    assert lint(domain, problems).notices == ()


def test_an_interrupted_job_is_resumed_and_urgent_ones_go_first():
    episode = episode_of(DOMAINS["clinic"], 10)
    tops = [decision.pursuing[0] for decision in episode.decisions]
    left = [before for before, after in pairwise(tops) if before != after == ("recharge",)]
    resumed = [after for before, after in pairwise(tops) if after != before == ("recharge",)]
    assert left == resumed != []
    urgency = [("urgent", goal[1]) in episode.problem.init for goal in tops if goal[0] == "job"]
    assert urgency == sorted(urgency, reverse=True)
    assert set(urgency) == {True, False}


def test_the_bundled_example_is_what_the_generator_writes(tmp_path):
    annotated, example = DOMAINS["delivery"], find_example("delivery")
    written = {path.name: path.read_text() for path in write_traces(annotated, tmp_path)}
    assert written == {path.name: path.read_text() for path in example.traces.iterdir()}
    assert large_problems(annotated, count=5) == [
        path.read_text() for path in sorted(example.problems.iterdir())
    ]


def test_the_benchmark_gives_the_expert_full_marks_and_a_failed_run_none():
    annotated = DOMAINS["warehouse"]
    assert row(annotated, 0, Learned(annotated.expert(), 2)).split()[2:] == ["21/21", "1.00", "2.0"]
    assert row(annotated, 0, Learned(None, 2, "exit 2")).split()[2:] == ["-", "-", "2.0", "exit", "2"]
