"""A folder of questions: `q01.pddl` with `q01.plan`, which lies under `invalid/` once it is known to fail."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from relagent.files import make_folder, read_source, write_atomically
from relagent.learners.repair.job import Answer, Job
from relagent.learners.repair.questions.choice import Question
from relagent.pddl.model import Attempt, Domain
from relagent.pddl.plans import read_plan, write_plan
from relagent.pddl.reader import read_problem
from relagent.pddl.writer import write_problem

FAILING = "invalid"

_NAME = re.compile(r"q([0-9]{1,9})")
_WORKS = "; answer: it works"


class QuestionFolder:
    """Nothing in it is overwritten. New questions are numbered after its own and those among the plans."""

    def __init__(self, folder: Path, job: Job) -> None:
        self.folder, self._domain = folder, job.domain
        stems = [file.stem for file in (*folder.glob("q*"), *folder.glob(f"{FAILING}/q*"))]
        stems += [Path(each.plan.path).stem for each in (*job.valid, *job.invalid)]
        self._last = max((int(found[1]) for found in map(_NAME.fullmatch, stems) if found), default=0)

    def contents(self) -> Iterable[tuple[Attempt, bool | None]]:
        """Each question with whether it works, or None if it has no answer."""
        for file in sorted([*self.folder.glob("q*.plan"), *self.folder.glob(f"{FAILING}/q*.plan")]):
            if _NAME.fullmatch(file.stem):
                problem = read_problem(self.folder / f"{file.stem}.pddl", self._domain)
                works = False if file.parent != self.folder else _WORKS in read_source(file).text or None
                yield Attempt(problem, read_plan(file, self._domain.actions)), works

    def save(self, question: Question, answer: Answer | None = None) -> Attempt:
        """The question as it is then found in the folder."""
        self._last += 1
        name, fails = f"q{self._last:02}", answer is not None and answer is not True
        problem, plan = self.folder / f"{name}.pddl", self.folder / (FAILING * fails) / f"{name}.plan"
        make_folder(plan.parent)
        write_question(question, self._domain, problem, plan, answer)
        own = question.attempt
        return Attempt(replace(own.problem, path=str(problem)), replace(own.plan, path=str(plan)))


def write_question(
    question: Question, domain: Domain, problem: Path, plan: Path, answer: Answer | None = None
) -> None:
    comments = [f"; decides {question.decides}"]
    if answer is None:
        comments.append(f"; under the chosen repair it {'works' if question.works else 'does not work'}")
    elif isinstance(answer, bool):
        comments.append(_WORKS if answer else "; answer: it does not work")
    else:
        comments.append("; fails at goal" if answer == "goal" else f"; fails at step {answer}")
    write_atomically(problem, write_problem(question.attempt.problem, domain))
    write_atomically(
        plan, "".join(f"{line}\n" for line in comments) + write_plan(question.attempt.plan.steps)
    )
