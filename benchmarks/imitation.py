"""Whether a policy learned from a planner's plans for small problems solves large ones."""

from __future__ import annotations

import argparse
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.generators.fast_downward import FastDownward, PlannerError
from benchmarks.skills import problems
from benchmarks.small_domains import DOMAINS
from relagent.agents.episodes import run_episode
from relagent.agents.exports.policy_forms import policy_text
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.policy import Policy
from relagent.files import write_atomically
from relagent.learners.imitation.learning import imitate
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.teachers import from_plans
from relagent.logic.formulas import conjuncts
from relagent.pddl.folders import load_attempts, load_problems
from relagent.pddl.model import Domain
from relagent.pddl.reader import read_domain

_COMPETITION = ("ferry", "miconic", "spanner")
_NAMES = (*_COMPETITION, *(name for name in DOMAINS if name != "hanoi"))
_TRAINING_SIZES, _TEST_SIZES = (1, 4), (10, 30)
_TRAINING_PROBLEMS, _TEST_PROBLEMS, _REFERENCE_PROBLEMS = 40, 20, 5
_TEST_SECONDS, _PLANNER_SECONDS = 20, 10
_OUT_OF_RESOURCES_EXIT_CODES = range(20, 25)

Texts = dict[str, str]  # problems by name, the smallest first


def generated(name: str) -> tuple[Path, Texts, Texts]:
    def named(sizes: tuple[int, int], count: int) -> Texts:
        return {f"p{n:02}": text for n, text in enumerate(problems(DOMAINS[name], sizes, count, 0), 1)}

    return DOMAINS[name].path, named(_TRAINING_SIZES, _TRAINING_PROBLEMS), named(_TEST_SIZES, _TEST_PROBLEMS)


def from_competition(folder: Path) -> tuple[Path, Texts, Texts]:
    domain, (least, most) = read_domain(folder / "domain.pddl"), _TEST_SIZES
    listed = load_problems(domain, [folder / "train"])
    large = [p for p in listed[_TRAINING_PROBLEMS:] if least <= len(list(conjuncts(p.goal))) <= most]
    official = sorted(path for level in ("easy", "medium") for path in folder.glob(f"test/{level}-*.pddl"))
    tests = load_problems(domain, [*official, *(Path(problem.path) for problem in large)])
    training, testing = (
        {Path(problem.path).stem: Path(problem.path).read_text(encoding="utf-8") for problem in part}
        for part in (listed[:_TRAINING_PROBLEMS], tests)
    )
    return folder / "domain.pddl", training, testing


def prepare(name: str, shared: Path | None, folder: Path) -> None:
    """Fill the folder, unless it has been. The domain is written last, to mark it as complete."""
    if (folder / "domain.pddl").exists():
        return
    if (planner := FastDownward.find()) is None:
        sys.exit("Fast Downward is missing: install up-fast-downward")
    if name in _COMPETITION and shared is None:
        sys.exit(f"{name} needs --shared DIR, the folder that holds ipc2023/")
    domain, training, tests = (
        from_competition(shared / "ipc2023" / name) if shared and name in _COMPETITION else generated(name)
    )
    for part, texts, planned in (("train", training, len(training)), ("test", tests, _REFERENCE_PROBLEMS)):
        (folder / part).mkdir(parents=True, exist_ok=True)
        for number, (stem, text) in enumerate(texts.items()):
            write_atomically(problem := folder / part / f"{stem}.pddl", text)
            if number < planned and (plan := teacher_plan(planner, domain, problem)):
                write_atomically(problem.with_suffix(".plan"), plan)
    write_atomically(folder / "domain.pddl", domain.read_bytes())


def teacher_plan(planner: FastDownward, domain: Path, problem: Path) -> str | None:
    """The lama-first plan, or None if none is found in time."""
    with TemporaryDirectory() as folder:
        options = ["--alias", "lama-first", "--overall-time-limit", f"{_PLANNER_SECONDS}s"]
        files = [str(path.resolve()) for path in (domain, problem)]
        command = [sys.executable, str(planner.driver), *options, *files]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if run.returncode in _OUT_OF_RESOURCES_EXIT_CODES:
            return None
        if run.returncode != 0:
            raise PlannerError((run.stdout + run.stderr)[-2000:])
        return Path(folder, "sas_plan").read_text(encoding="utf-8")


def learn(domain: Domain, observations: Sequence[Observation], strict: bool) -> tuple[Policy, float]:
    """The policy, and the seconds that it took."""
    start = time.process_time()
    return imitate(domain, observations, strict).policy, time.process_time() - start


def measure(folder: Path, strict: bool, show: bool) -> None:
    domain = read_domain(folder / "domain.pddl")
    observations = list(from_plans(domain, load_attempts(domain, folder / "train")))
    policy, seconds = learn(domain, observations, strict)
    world, tests = PddlEnvironment(domain), load_problems(domain, [folder / "test"])
    episodes = [run_episode(world, policy, task=test, time_limit=_TEST_SECONDS) for test in tests]
    taught = load_attempts(domain, folder / "test") if any(folder.glob("test/*.plan")) else []
    lengths = {attempt.problem.path: len(attempt.plan.steps) for attempt in taught}
    ratios = [
        len(episode.steps) / length
        for episode in episodes
        if episode.solved and (length := lengths.get(episode.problem.path))
    ]
    solved = sum(episode.solved for episode in episodes)
    literals = sum(len(list(conjuncts(rule.condition))) for rule in policy.rules)
    ratio = f"{mean(ratios):.2f} (of {len(ratios)})" if ratios else "-"
    print(
        f"{folder.name:<10} observations {len(observations):>4}  rules {len(policy.rules):>3}"
        f"  literals {literals:>4}  {seconds:>5.1f} s"
        f"  test {solved:>2}/{len(tests)} {solved / len(tests):>4.0%}  length ratio {ratio}"
    )
    if failures := Counter(episode.ending.name.lower() for episode in episodes if not episode.solved):
        print("  unsolved:", ", ".join(f"{ending} x{n}" for ending, n in failures.most_common()))
    if show:
        print(policy_text(policy))
    sys.stdout.flush()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.imitation", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(_NAMES)} (default: all)")
    parser.add_argument("--shared", type=Path, metavar="DIR", help="the folder that holds ipc2023/")
    parser.add_argument("--cache", type=Path, metavar="DIR", help="keep problems and plans here")
    parser.add_argument("--prepare", action="store_true", help="only fill the cache")
    parser.add_argument("--strict", action="store_true", help="learn as the paper does")
    parser.add_argument("--show", action="store_true", help="print the learned rules")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in _NAMES]:
        parser.error(f"unknown domain {unknown[0]}; choose from {', '.join(_NAMES)}")
    with TemporaryDirectory() as scratch:
        cache = arguments.cache or Path(scratch)
        at_hand = [n for n in _NAMES if arguments.shared or n in DOMAINS or (cache / n).exists()]
        for name in arguments.names or at_hand:
            prepare(name, arguments.shared, cache / name)
            if not arguments.prepare:
                measure(cache / name, arguments.strict, arguments.show)


if __name__ == "__main__":
    main()
