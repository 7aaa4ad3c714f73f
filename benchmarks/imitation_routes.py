"""Imitation of `lama-first` on public domains, and on those of `own_suite`.

A test problem counts if the policy solves it in time, in at most twice the teacher's steps.
"""

from __future__ import annotations

import argparse
import resource
import time
from pathlib import Path

from benchmarks import own_suite
from relagent import (
    OutsidePlanner,
    PddlEnvironment,
    assess,
    from_plans,
    imitate,
    load_attempts,
    load_problems,
    read_domain,
    read_plan,
    run_episode,
    write_plan,
    write_policy,
)
from relagent.files import write_atomically
from relagent.pddl.model import Domain, Problem

_LEARNING_SECONDS, _TEST_SECONDS, _TEACHER_SECONDS = 60, 15, 10


def problem_files(name: str, shared: Path, folder: Path) -> tuple[Path, list[Path], list[Path]]:
    """The domain, the training problems and the test problems."""
    if is_own := name in own_suite.NAMES:
        own_suite.write(name, folder / "problems")
    if (source := folder / "problems" if is_own else shared / "generalise" / name).is_dir():
        return source / "domain.pddl", sorted(source.glob("train/*.pddl")), list(source.glob("test/*.pddl"))
    source = shared / "ipc2023" / name
    tests = [*source.glob("test/easy-*.pddl"), *source.glob("test/medium-*.pddl")]
    return source / "domain.pddl", sorted(source.glob("train/*.pddl"))[1:50:2], tests


def teacher_steps(domain: Domain, problem: Problem, folder: Path) -> int | None:
    """The length of the teacher's plan, which is kept in the folder, as is the lack of one."""
    folder.mkdir(exist_ok=True)
    path = folder / f"{Path(problem.path).stem}.plan"
    if not path.exists() and not (lack := folder.with_name(f"{path.stem}.unsolved")).exists():
        plan = OutsidePlanner.named("fast-downward").plan(domain, problem, _TEACHER_SECONDS)
        write_atomically(path if plan else lack, write_plan(plan.steps if plan else ()))
    return len(read_plan(path).steps) if path.exists() else None


def measure(name: str, shared: Path, folder: Path, only_teach: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    domain_path, training, tests = problem_files(name, shared, folder)
    domain = read_domain(domain_path)
    for problem in load_problems(domain, training):
        teacher_steps(domain, problem, folder / "train")
    if only_teach:
        return
    started = time.process_time()
    shown = from_plans(domain, load_attempts(domain, folder / "train", training[0].parent))
    result = imitate(domain, shown, time_limit=_LEARNING_SECONDS)
    seconds, megabytes = (
        time.process_time() - started,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10,
    )
    write_atomically(folder / "policy.agent", write_policy(result.policy))
    trained, notes, counted = assess(result.policy, result.memory), [], 0
    for problem in load_problems(domain, sorted(tests)):
        episode = run_episode(PddlEnvironment(domain), result.policy, task=problem, time_limit=_TEST_SECONDS)
        if not episode.solved:
            notes.append(episode.ending.name.lower())
            continue
        reference = teacher_steps(domain, problem, folder / "test")
        counted += not reference or len(episode.steps) <= 2 * reference
        notes.append(f"{len(episode.steps) / reference:.2f}" if reference else "solved")
    print(
        f"{name:<16} {seconds:>3.0f} s {megabytes:>4} MB  rules {len(result.policy.rules):>2}"
        f"  training {trained.solved:>2}/{trained.problems:<2}  test {counted}/{len(tests)}:",
        *notes,
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.imitation_routes", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="domains (default: all)")
    parser.add_argument("--shared", type=Path, metavar="DIR", help="holds generalise/ and ipc2023/")
    parser.add_argument("--cache", type=Path, required=True, metavar="DIR", help="for plans and policies")
    parser.add_argument("--prepare", action="store_true", help="only make the training plans")
    arguments = parser.parse_args()
    shared = arguments.shared or arguments.cache
    public = (path for part in ("generalise", "ipc2023") for path in shared.glob(f"{part}/*/domain.pddl"))
    known = [*own_suite.NAMES, *sorted(path.parent.name for path in public)]
    if unknown := [name for name in arguments.names if name not in known]:
        parser.error(f"unknown domain {unknown[0]}; choose from {', '.join(known)}")
    for name in arguments.names or known:
        measure(name, shared, arguments.cache / name, arguments.prepare)


if __name__ == "__main__":
    main()
