"""Whether goal hierarchies learned from 40 small traces solve large problems, in each annotated domain."""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.annotated import DOMAINS, AnnotatedDomain
from benchmarks.annotated.suites import large_problems, write_traces
from benchmarks.measuring import run_measured
from relagent import PddlEnvironment, read_agent, read_domain, run_episode
from relagent.agents.protocols import Agent
from relagent.pddl.reader import parse_problem

_GOOD_RATIO, _LIMIT_RATIO = 1.5, 3
_ROW = "{:<12}{:>5}{:>13}{:>16}{:>12}  {}"


@dataclass(frozen=True, slots=True)
class Learned:
    agent: Agent | None
    seconds: float
    complaint: str = ""  # the last message of a run that did not exit with 0


def learn(annotated: AnnotatedDomain, seed: int, time_limit: float) -> Learned:
    with TemporaryDirectory() as folder:
        traces, file, log = Path(folder, "traces"), Path(folder, "learned.agent"), Path(folder, "run.out")
        write_traces(annotated, traces, seed)
        usage = run_measured(
            ["learn-goals", str(annotated.path), str(traces), "-o", str(file)], time_limit, log
        )
        last = log.with_suffix(".stderr").read_text(encoding="utf-8").strip().rpartition("\n")[2]
        # A run that reports a goal without a rule may still have written an agent worth scoring.
        agent = read_agent(file, read_domain(annotated.path)) if file.exists() else None
        return Learned(agent, usage.seconds, f"exit {usage.exit_code}: {last}" if usage.exit_code else "")


def step_ratios(annotated: AnnotatedDomain, agent: Agent, seed: int) -> list[float | None]:
    """For each large problem, the agent's steps over the expert's, or None if it is not solved."""
    domain = read_domain(annotated.path)
    environment, ratios = PddlEnvironment(domain), []
    for text in large_problems(annotated, seed):
        problem = parse_problem(text, domain)
        steps = len(run_episode(environment, annotated.expert(), seed, problem).steps)
        episode = run_episode(environment, agent, seed, problem, _LIMIT_RATIO * steps)
        ratios.append(len(episode.steps) / steps if episode.solved else None)
    return ratios


def row(annotated: AnnotatedDomain, seed: int, learned: Learned) -> str:
    """The mean is over the solved problems."""
    ratios = step_ratios(annotated, learned.agent, seed) if learned.agent else []
    solved = [ratio for ratio in ratios if ratio is not None]
    good = f"{sum(ratio <= _GOOD_RATIO for ratio in solved)}/{len(ratios)}" if ratios else "-"
    average = f"{mean(solved):.2f}" if solved else "-"
    return _ROW.format(
        annotated.name, seed, good, average, f"{learned.seconds:.1f}", learned.complaint
    ).rstrip()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.goals", description=__doc__)
    parser.add_argument("--names", nargs="+", choices=DOMAINS, default=list(DOMAINS), help="default: all")
    parser.add_argument("--seeds", type=int, default=1, metavar="N", help="how many (default: 1)")
    parser.add_argument(
        "--time-limit", type=float, default=300, metavar="SECONDS", help="for each learning run"
    )
    arguments = parser.parse_args()
    print(
        _ROW.format("domain", "seed", f"within {_GOOD_RATIO}x", "steps / expert", "learning s", "").rstrip()
    )
    for annotated in (DOMAINS[name] for name in arguments.names):
        for seed in range(arguments.seeds):
            print(row(annotated, seed, learn(annotated, seed, arguments.time_limit)), flush=True)


if __name__ == "__main__":
    main()
