"""A user's program as the oracle, such as a simulator or a test rig."""

from __future__ import annotations

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from relagent.errors import InputError
from relagent.files import write_atomically
from relagent.learners.repair.job import Answer
from relagent.pddl.model import Attempt, Domain
from relagent.pddl.plans import write_plan
from relagent.pddl.writer import write_problem
from relagent.planning.programs import Command

_FAILS = re.compile(r"^[;\s]*fails at (?:(?:the )?goal|step ([0-9]{1,12}))\b", re.IGNORECASE | re.MULTILINE)
_PYTHON_CRASH = "Traceback (most recent call last)"


class CommandOracle:
    """Runs a command on `{problem}` and `{plan}`. Exit 0 says that the plan works, and 1 that it does not.

    A line `fails at step N` or `fails at goal` says where. Any other ending, or no answer within `seconds`,
    is an `InputError`.
    """

    def __init__(self, command: str, domain: Domain, seconds: float | None = 60) -> None:
        self._command = Command.parse(command, "the oracle", ("problem", "plan"), needed=("plan",))
        self._domain, self._seconds = domain, seconds

    def __call__(self, attempt: Attempt) -> Answer:
        with TemporaryDirectory(prefix="relagent-") as folder:
            files = {"problem": Path(folder, "question.pddl"), "plan": Path(folder, "question.plan")}
            write_atomically(files["problem"], write_problem(attempt.problem, self._domain))
            write_atomically(files["plan"], write_plan(attempt.plan.steps))
            finished = self._command.run(files, self._seconds)
        places = {int(found[1]) if found[1] else 0 for found in _FAILS.finditer(finished.output)}
        # Python also exits with 1 when it crashes.
        if finished.code not in (0, 1) or (finished.code and not places and _PYTHON_CRASH in finished.errors):
            raise InputError(f"the oracle gave no answer: it {finished.ending}")
        if len(places) > finished.code:
            raise InputError(f"the oracle contradicts itself: it {finished.ending}")
        if not places:
            return not finished.code
        return places.pop() or "goal"
