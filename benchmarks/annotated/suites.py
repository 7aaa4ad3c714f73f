"""The traces that an agent is learned from, and the larger problems that it is tested on."""

from __future__ import annotations

from pathlib import Path

from benchmarks.annotated.domain import AnnotatedDomain
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.recording import record
from relagent.pddl.reader import parse_problem, read_domain
from relagent.pddl.traces import write_trace


def write_traces(annotated: AnnotatedDomain, folder: Path, seed: int = 0, count: int = 40) -> list[Path]:
    """Self-contained traces of the expert, with 1, 2, 3 and 4 items in turn."""
    domain = read_domain(annotated.path)
    environment, paths = PddlEnvironment(domain), []
    folder.mkdir(parents=True, exist_ok=True)
    for index in range(count):
        own_seed = seed * count + index
        problem = parse_problem(annotated.problem(1 + index % 4, own_seed), domain)
        episode, trace = record(environment, annotated.expert(), own_seed, problem)
        if not episode.solved:
            raise RuntimeError(f"the expert failed on {problem.name}: {episode.ending.value}")
        paths.append(folder / f"t{index + 1:02}.trace")
        paths[-1].write_text(write_trace(trace, domain), encoding="utf-8")
    return paths


def large_problems(annotated: AnnotatedDomain, seed: int = 0, count: int = 21) -> list[str]:
    """Problem texts spread evenly from 10 to 30 items."""
    return [annotated.problem(10 + 20 * index // max(count - 1, 1), seed) for index in range(count)]
