"""Exactness against the number of questions: those that `repair` chooses, and random walks.

python -m benchmarks.questions ../shared ../shared/actions --only 'six-*' --only 'three-*' --plot FILE

Each case starts from its valid plans alone. The judge's world answers, and the judge scores. At each number
of questions, the domain is repaired afresh from the answers so far. A random walk follows the latest such
repair. Every second one ends in an applicable step with one argument changed at random.
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.judge import world_command
from benchmarks.repair import Case, find_cases
from benchmarks.scoring import Judge
from relagent import Attempt, CommandOracle, Domain, Problem, load_attempts, read_domain, repair, rewrite
from relagent.cli.output import format_table
from relagent.experiments.picture_files import save_figure
from relagent.learners.repair.evidence.plans import QUESTION
from relagent.logic.formulas import Atom, conjunction, predicates_in
from relagent.pddl.model import Plan, Step
from relagent.planning.task import Task, World

COUNTS = (0, 3, 6, 12, 25, 50, 100)
_WALK_STEPS = 20


def random_question(domain: Domain, problem: Problem, random: Random) -> Attempt:
    world, steps = World(Task(domain, problem)), []
    for _ in range(random.randint(1, _WALK_STEPS)):
        if options := world.applicable():
            name = random.choice(sorted({step.action for step in options}))
            steps.append(random.choice([step for step in options if step.action == name]))
            world.apply(steps[-1])
    atoms = [
        Atom(name, row)
        for name in sorted(predicates_in(problem.goal))
        for row in sorted(world.model.facts(name))
    ]
    if random.random() < 0.5 and (options := [step for step in world.applicable() if step.args]):
        step = random.choice(options)
        at = random.randrange(len(step.args))
        other = random.choice(list(world.task.objects.of(world.task.action(step).parameters[at].types)))
        steps, atoms = [*steps, Step(step.action, (*step.args[:at], other, *step.args[at + 1 :]))], []
    return Attempt(
        replace(problem, name=QUESTION + problem.name, goal=conjunction(atoms)), Plan(tuple(steps))
    )


def curve(case: Case, shared: Path, judge: Judge, chosen: bool, seconds: float) -> Iterator[bool]:
    """Whether the repair is exact after each of the `COUNTS`."""
    domain, random, answers = read_domain(case.fault), Random(case.name), []
    plans, world = (
        load_attempts(domain, case.suite / "train"),
        CommandOracle(world_command(shared, case.suite), domain),
    )

    def ask(attempt: Attempt) -> object:
        answers.append((attempt, answer := world(attempt)))
        return answer

    @cache
    def repaired(count: int) -> Domain:
        valid = [attempt for attempt, answer in answers[:count] if answer is True]
        failed = [
            replace(a, plan=replace(a.plan, fails_at=answer or None))
            for a, answer in answers[:count]
            if answer is not True
        ]
        return repair(domain, [*plans, *valid], failed, time_limit=seconds).domain

    @cache
    def is_exact(text: str) -> bool:
        with TemporaryDirectory() as folder:
            (path := Path(folder, "repaired.pddl")).write_text(text, encoding="utf-8")
            return judge.score(case.suite, path).exact

    if chosen:
        repair(domain, plans, oracle=ask, max_questions=COUNTS[-1], time_limit=3 * seconds)
    latest = domain
    for count in COUNTS:
        while not chosen and len(answers) < count:
            ask(random_question(latest, random.choice(plans).problem, random))
        latest = repaired(min(count, len(answers)))
        yield is_exact(rewrite(domain, latest))


def main() -> None:
    parser = ArgumentParser(
        "python -m benchmarks.questions", description=__doc__, formatter_class=RawDescriptionHelpFormatter
    )
    parser.add_argument("shared", type=Path, help="the folder that holds judge/")
    parser.add_argument("suites", type=Path, nargs="+")
    parser.add_argument("--only", action="append", metavar="GLOB")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="for each repair")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    cases, curves = find_cases(arguments.suites, arguments.only or ["*"]), {"chosen": [], "random walks": []}
    with closing(Judge(arguments.shared, "behaviour")) as judge:
        for case in cases:
            for kind, own in curves.items():
                own.append(list(curve(case, arguments.shared, judge, kind == "chosen", arguments.time_limit)))
                print(case.name, kind, *map(int, own[-1]), file=sys.stderr, flush=True)
    shares = {kind: [100 * mean(column) for column in zip(*own, strict=True)] for kind, own in curves.items()}
    print(
        format_table(
            [("questions", *COUNTS), *((kind, *(f"{s:.0f}%" for s in own)) for kind, own in shares.items())]
        )
    )
    if arguments.plot:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6, 3.4), layout="constrained")
        axes = figure.subplots()
        for kind, own in shares.items():
            axes.plot(COUNTS, own, marker="o", label=kind)
        axes.set(xlabel="questions", ylabel=f"exact, % of {len(cases)} cases", ylim=(-3, 103))
        axes.legend(loc="lower right")
        save_figure(figure, arguments.plot)


if __name__ == "__main__":
    main()
