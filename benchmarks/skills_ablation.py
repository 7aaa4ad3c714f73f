"""What each mechanism of the skills learner earns: it is patched out, and the same problems are tried again.

A SUITE has a folder for each domain, with `domain.pddl`, `train/` and `test/`. Every third domain by name is
reported apart: no decision about a mechanism is to rest on those. Limits are in CPU time.
"""

from __future__ import annotations

import argparse
import gc
import sys
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import geometric_mean
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

from relagent import Settings, SkillProgram, Solver, read_domain, read_problem, write_skills
from relagent.cli.output import format_table
from relagent.learners.skills.interpreter.chooser import THOROUGH

_SMALLEST, _TRAINING_PROBLEMS = 48, 24  # so many are spread over the smallest training problems
_ALL_TRAINING_SECONDS, _TRAINING_SECONDS, _TEST_SECONDS = 2.0, 1.0, 1.0
ALL_ON = "nothing"


def _returning(value: object) -> object:
    return lambda *_: value


# What is replaced, and by what. Those of learning need training anew; the others act on the same program.
LEARNING = {
    "analogy": ("solver.solver.share_routes", _returning(None)),
    "learning from searches": ("learning.explanation.PlanExplainer.learn", _returning(None)),
    "narrower start conditions": ("solver.impasses._blame", _returning(None)),
    "macros": ("solver.practice.MacroTrainer.is_active", False),
    "tuning": ("learning.tuning.Tuner._adopt_best", _returning(False)),
}
ACTING = {
    "goal agenda": ("interpreter.agenda.GoalAgenda._pairs", _returning(())),
    "detours": ("interpreter.detours.Detours.__call__", lambda _, interpreter, step: step),
    "effort levels": ("interpreter.agenda.effort_for", _returning(THOROUGH)),
    "choosing objects again": ("interpreter.cycle.Interpreter._rebind", _returning(False)),
    "stretched skills": ("model.knowledge.Knowledge._stretched_skills", _returning(())),
    "charges for loops": ("interpreter.ruts._MOST_LOOPS", 0),
    "goals at risk first": ("interpreter.agenda.is_at_risk", _returning(False)),
    "retries after a stall": ("solver.impasses.execute_otherwise", lambda *arguments: arguments[-1]),
}


class Solved(NamedTuple):
    length: int
    alone: bool  # with no means-ends analysis and no search


Results = dict[Path, Solved]


def switched_off(mechanism: str) -> patch:
    target, replacement = (LEARNING | ACTING)[mechanism]
    return patch(f"relagent.learners.skills.{target}", replacement)


def smallest_first(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.pddl"), key=lambda path: (path.stat().st_size, path.name))


def measure(folder: Path, mechanisms: Sequence[str]) -> dict[str, Results]:
    domain, smallest = read_domain(folder / "domain.pddl"), smallest_first(folder / "train")[:_SMALLEST]
    training = [read_problem(path, domain) for path in smallest[:: -(-len(smallest) // _TRAINING_PROBLEMS)]]
    read = cache(lambda path: read_problem(path, domain))

    def train() -> SkillProgram:
        solver = Solver(domain, SkillProgram(), Settings(learn=True, time_limit=_TRAINING_SECONDS))
        end = time.process_time() + _ALL_TRAINING_SECONDS
        for problem in training:
            if time.process_time() < end:
                solver.solve(problem)
        return solver.knowledge.program

    def test(program: SkillProgram) -> Results:
        """On every second problem, up to the first that is not solved."""
        results = {}
        for path in smallest_first(folder / "test")[::2]:
            found = Solver(domain, program, Settings(time_limit=_TEST_SECONDS)).solve(read(path))
            if not found.solved:
                break
            results[path] = Solved(len(found.steps), not (found.solver_calls or found.searches))
        return results

    whole = train()
    results = {ALL_ON: test(whole)}
    for mechanism in mechanisms:
        gc.collect()
        with switched_off(mechanism):
            program = train() if mechanism in LEARNING else whole
            is_same = mechanism in LEARNING and write_skills(program, domain) == write_skills(whole, domain)
            results[mechanism] = results[ALL_ON] if is_same else test(program)
    for name, own in results.items():
        lengths = (f"{solved.length}{'' if solved.alone else '*'}" for solved in own.values())
        print(f"{folder.name}, without {name}:", *lengths, file=sys.stderr, flush=True)
    return results


def table(groups: dict[str, list[dict[str, Results]]]) -> Iterator[Sequence[object]]:
    """Length is the geometric mean over the whole learner's, on the problems that both solve."""
    yield "without", *(f"{group} {what}" for group in groups for what in ("solved", "alone", "length"))
    for name in next(iter(groups.values()))[0]:
        row: list[object] = [name]
        for domains in groups.values():
            own, whole = ({p: s for d in domains for p, s in d[n].items()} for n in (name, ALL_ON))
            ratios = [own[path].length / whole[path].length for path in own if path in whole]
            row += [len(own), sum(s.alone for s in own.values()), f"{geometric_mean(ratios or [1]):.2f}"]
        yield row


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.skills_ablation", description=__doc__)
    parser.add_argument("suites", type=Path, nargs="+", metavar="SUITE")
    parser.add_argument("--without", nargs="*", choices=[*LEARNING, *ACTING], default=[*LEARNING, *ACTING])
    options = parser.parse_args()
    found = (path.parent for suite in options.suites for path in suite.glob("*/domain.pddl"))
    if not (folders := sorted(found, key=lambda folder: folder.name)):
        parser.error("expected a suite whose folders hold a domain.pddl, found none")
    groups: dict[str, list[dict[str, Results]]] = {"tuned": [], "set aside": []}
    with patch("relagent.budget.time", SimpleNamespace(monotonic=time.process_time)):
        for number, folder in enumerate(folders, 1):
            groups["tuned" if number % 3 else "set aside"].append(measure(folder, options.without))
    print(format_table(table(groups)))


if __name__ == "__main__":
    main()
