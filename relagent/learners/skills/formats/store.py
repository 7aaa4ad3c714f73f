"""Solving a series of problems with a program that is kept in a file, and so grows across runs."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path

from relagent.agents.agent_file import AgentFile, open_agent_file
from relagent.agents.protocols import Environment
from relagent.files import read_source, write_atomically
from relagent.learners.skills.formats.reader import read_program
from relagent.learners.skills.formats.skill_file import initial_skills, write_skills
from relagent.learners.skills.model.program import SkillProgram
from relagent.learners.skills.solver.solver import Settings, Solution, Solver
from relagent.pddl.model import Attempt, Problem


class SkillStore:
    """The program in the file at `path`. With no path, or `create` and no file, the world's initial one."""

    def __init__(
        self, environment: Environment, path: str | Path | None = None, create: bool = False
    ) -> None:
        self.environment, self.path = environment, path
        stored = path is not None and (not create or os.path.exists(path))
        if path is not None and stored:
            original: AgentFile | None = open_agent_file(read_source(path), environment.domain)
        else:
            original = initial_skills(environment)
        self.program = read_program(original) if original else SkillProgram()
        self.notices = original.syntax.notices if original else ()
        self._original = original
        self._saved = self.text() if stored else None
        self.goes_on = stored and bool(self.program.skills)
        self.undone = 0  # the problems that were cut short, and whose changes were taken back

    def text(self) -> str:
        return write_skills(self.program, self.environment.domain, self._original)

    def save(self) -> None:
        """A file whose program has not changed is left alone."""
        if self.path is not None and (text := self.text()) != self._saved:
            write_atomically(self.path, text)
            self._saved = text


def solve_problems(
    store: SkillStore,
    tasks: Iterable[Problem | int],
    settings: Settings,
    plans: Iterable[Attempt] = (),
    reading: float = 0.0,
) -> Iterator[Solution]:
    """Solve one task after another with the store's skills.

    A task is a problem, or a simulator's seed. What is learned is saved before its solution is given.
    With `settings.learn`, the `plans` are learned from first. `reading` is the seconds that it took to read
    a fact of a problem, which count towards that problem's time limit.

    Stored skills are not changed by a problem that is cut short: the problems that taught them are not at
    hand to show that the change does no harm.
    """
    environment = store.environment
    new_solver = partial(Solver, environment.domain, store.program, settings, environment.has_model)
    solver = new_solver()
    if settings.learn:
        store.save()  # a path that cannot be written shows now, not after the work
        for attempt in plans:
            solver.study(attempt)
            store.save()
    for task in tasks:
        seed = task if isinstance(task, int) else settings.seed
        if isinstance(task, int):
            environment.reset(seed)
        before, cut = {name: copy(part) for name, part in vars(store.program).items()}, True
        try:
            problem = environment.problem if isinstance(task, int) else task
            solution = solver.solve(problem, environment, seed, reading * len(problem.init))
            cut = solution.out_of_time
        finally:  # on Ctrl-C too
            if undo := cut and settings.learn and store.goes_on:
                store.undone += vars(store.program) != before
                vars(store.program).update(before)
            if settings.learn:
                store.save()
        if undo:
            solver, solution = new_solver(), replace(solution, learned=())
        yield solution
    if settings.learn:
        solver.conclude()
        store.save()
