"""Asking another planner for a plan, which is replayed before it is believed."""

from __future__ import annotations

import sys
from collections.abc import Collection
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from relagent.errors import InputError
from relagent.extras import missing_extra
from relagent.pddl.model import Domain, Plan, Problem
from relagent.pddl.plans import holds_steps, parse_plan, read_plan
from relagent.pddl.writer import write_domain, write_problem
from relagent.planning.programs import Command, Finished, ProgramTimeoutError
from relagent.planning.replay import replay
from relagent.planning.task import Task

FAST_DOWNWARD = "fast-downward"
_FILES = ("domain", "problem", "plan")
# Fast Downward's, which others have taken over: unsolvable, or out of memory or time.
_NO_PLAN_CODES = (0, 10, 11, 12, 20, 21, 22, 23, 24)


def fast_downward_driver() -> Path | None:
    """The script that starts Fast Downward, if the extra `planner` is installed."""
    # Importing the package would need unified-planning, which the planner itself does not.
    spec = find_spec("up_fast_downward")
    if spec is None or spec.origin is None:
        return None
    return Path(spec.origin).parent / "downward" / "fast-downward.py"


@dataclass(frozen=True)
class OutsidePlanner:
    """Fast Downward's `lama-first`, or a command with `{domain}`, `{problem}` and `{plan}`."""

    command: Command
    in_scratch_folder: bool = False  # a user's command may hold paths that are relative to their folder

    @classmethod
    def named(cls, name_or_command: str) -> OutsidePlanner:
        """What `--planner` names. Raises `InputError` at once if it cannot be run."""
        if name_or_command != FAST_DOWNWARD:
            return cls(Command.parse(name_or_command, "the planner", _FILES, needed=["problem"]))
        if (driver := fast_downward_driver()) is None:
            raise missing_extra("up-fast-downward", "planner", "it is not installed")
        options = ("--alias", "lama-first", "--plan-file", "{plan}", "{domain}", "{problem}")
        return cls(Command((sys.executable, str(driver), *options), "Fast Downward"), in_scratch_folder=True)

    def plan(self, domain: Domain, problem: Problem, seconds: float | None = None) -> Plan | None:
        """A valid plan, or None if the planner found none in time. Any other ending is an `InputError`."""
        with TemporaryDirectory(prefix="relagent-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            files = {"domain": folder / "domain.pddl", "problem": folder / "problem.pddl"}
            files["domain"].write_text(write_domain(domain), encoding="utf-8")
            files["problem"].write_text(write_problem(problem, domain), encoding="utf-8")
            files["plan"] = folder / "plan"
            try:
                finished = self.command.run(files, seconds, folder if self.in_scratch_folder else None)
            except ProgramTimeoutError:
                finished = None
            task = Task(domain, problem)
            if finished is None:
                return _best_so_far(task, folder)
            plan = self._answer(finished, folder, problem, domain.actions)
        if plan is not None and (failure := replay(task, plan).failure):
            if not plan.steps:  # some planners leave an empty file when they find nothing
                return None
            raise InputError(f"{self.command.role} gave an invalid plan for '{problem.name}': {failure}")
        return plan

    def _answer(
        self, finished: Finished, folder: Path, problem: Problem, actions: Collection[str]
    ) -> Plan | None:
        role, written = self.command.role, _plan_files(folder)
        try:
            if written and (written[0].stat().st_size or finished.code in _NO_PLAN_CODES):
                return Plan(read_plan(written[0], actions).steps)
            prints_plan = not any("{plan}" in word for word in self.command.words)
            if prints_plan and finished.code == 0 and holds_steps(finished.output, actions):
                return Plan(parse_plan(finished.output, actions).steps)
        except InputError as error:
            raise InputError(
                f"{role} gave an unreadable plan for '{problem.name}': {error.message}"
            ) from None
        if finished.code not in _NO_PLAN_CODES:
            raise InputError(f"{role} failed on '{problem.name}': it {finished.ending}")
        return None


def _plan_files(folder: Path) -> list[Path]:
    """The latest first: an anytime planner writes `plan.1`, `plan.2` and so on."""
    return sorted(folder.glob("plan*"), key=lambda path: (len(path.name), path.name), reverse=True)


def _best_so_far(task: Task, folder: Path) -> Plan | None:
    """What a planner that was stopped left behind. Its last file may be half written."""
    for path in _plan_files(folder):
        try:
            plan = Plan(read_plan(path, task.domain.actions).steps)
        except InputError:
            continue
        if replay(task, plan).valid:
            return plan
    return None
