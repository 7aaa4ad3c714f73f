"""Whether skills learned on small problems solve large ones without search, in each small domain."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.generators.fast_downward import FastDownward, PlannerError
from benchmarks.small_domains import DOMAINS, SmallDomain
from relagent import read_domain
from relagent.learners.skills.model.program import Skill, SkillProgram
from relagent.learners.skills.solver.solver import Settings, Solution, Solver
from relagent.pddl.problems import parse_problem

_TRAINING_SIZES = (1, 4)
_TRAINING_PROBLEMS, _TEST_PROBLEMS, _REFERENCE_PROBLEMS = 40, 20, 5
_TRAINING_SECONDS, _TEST_SECONDS, _REFERENCE_SECONDS = 5, 20, 10
_OUT_OF_RESOURCES_EXIT_CODES = range(20, 25)


def problems(small: SmallDomain, sizes: tuple[int, int], count: int, seed: int) -> list[str]:
    """Problem texts spread evenly over the sizes, smallest first."""
    least, most = sizes
    spread = [least + index * (most - least + 1) // count for index in range(count - 1)] + [most]
    return [small.problem(size, seed * count + index) for index, size in enumerate(spread)]


def reference_length(planner: FastDownward, domain: Path, problem: str) -> int | None:
    """The length of the lama-first plan, or None if none is found in time."""
    with TemporaryDirectory() as folder:
        task, plan = Path(folder, "problem.pddl"), Path(folder, "sas_plan")
        task.write_text(problem, encoding="utf-8")
        options = ["--alias", "lama-first", "--overall-time-limit", f"{_REFERENCE_SECONDS}s"]
        command = [sys.executable, planner.driver, *options, domain.resolve(), task]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if run.returncode in _OUT_OF_RESOURCES_EXIT_CODES:
            return None
        if run.returncode != 0:
            raise PlannerError((run.stdout + run.stderr)[-2000:])
        return sum(line.startswith("(") for line in plan.read_text(encoding="utf-8").splitlines())


def measure(small: SmallDomain, seed: int, planner: FastDownward | None, show: bool) -> None:
    domain, program = read_domain(small.path), SkillProgram()

    def solve(texts: Sequence[str], settings: Settings) -> list[Solution]:
        solver = Solver(domain, program, settings)
        return [solver.solve(parse_problem(text, domain)) for text in texts]

    training = problems(small, _TRAINING_SIZES, _TRAINING_PROBLEMS, seed)
    tests = problems(small, small.test_sizes, _TEST_PROBLEMS, seed)
    trained = solve(training, Settings(learn=True, time_limit=_TRAINING_SECONDS, seed=seed))
    tested = solve(tests, Settings(means_ends=False, search=False, time_limit=_TEST_SECONDS, seed=seed))
    ratios = [
        len(solution.steps) / length
        for text, solution in zip(tests[:_REFERENCE_PROBLEMS], tested, strict=False)
        if planner and solution.steps and (length := reference_length(planner, small.path, text))
    ]
    solved = sum(solution.solved for solution in tested)
    ratio = f"{mean(ratios):.2f} (of {len(ratios)})" if ratios else "-"
    print(
        f"{small.name:<10} train {sum(solution.solved for solution in trained):>2}/{len(trained)}"
        f"  calls {sum(solution.solver_calls for solution in trained):>3}"
        f"  searches {sum(solution.searches for solution in trained):>3}  skills {len(program.skills):>3}"
        f"  test {solved:>2}/{len(tested)} {solved / len(tested):>4.0%}  length ratio {ratio}"
    )
    for stage, solutions in (("train", trained), ("test", tested)):
        if failures := Counter(_failure(solution) for solution in solutions if not solution.solved):
            print(f"  {stage} stuck on:", ", ".join(f"{goal} x{n}" for goal, n in failures.most_common()))
    for skill in program.skills if show else ():
        print(_skill_text(skill))
    sys.stdout.flush()


def _failure(solution: Solution) -> str:
    return solution.stuck_on + (" out of time" if solution.out_of_time else "")


def _skill_text(skill: Skill) -> str:
    parts = {
        "start": skill.start,
        "provided": skill.provided,
        "subgoals": skill.subgoals,
        "do": (skill.primitive,) if skill.primitive else (),
    }
    lines = [f"    {label:<9}{' '.join(map(str, items))}" for label, items in parts.items() if items]
    return "\n".join([f"  {skill.head}", *lines])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.skills", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(DOMAINS)} (default: all)")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--show", action="store_true", help="print the learned skills")
    parser.add_argument("--no-reference", action="store_true", help="do not compare with Fast Downward")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in DOMAINS]:
        parser.error(f"unknown domain {unknown[0]}; choose from {', '.join(DOMAINS)}")
    planner = None if arguments.no_reference else FastDownward.find()
    if planner is None and not arguments.no_reference:
        parser.error("Fast Downward is missing: install up-fast-downward or pass --no-reference")
    for name in arguments.names or DOMAINS:
        measure(DOMAINS[name], arguments.seed, planner, arguments.show)


if __name__ == "__main__":
    main()
