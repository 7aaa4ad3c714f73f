"""Asking an oracle, and repairing again from its answers, until nothing is left to ask."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import islice
from random import Random

from relagent.budget import Budget
from relagent.errors import InputError
from relagent.learners.repair.edits import Edits
from relagent.learners.repair.job import Answer, Job, Oracle
from relagent.learners.repair.questions.choice import Question, Questioner
from relagent.learners.repair.questions.files import QuestionFolder
from relagent.learners.repair.questions.neighbours import neighbours
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.logic.formulas import TRUE
from relagent.pddl.model import Attempt, Plan

_IN_A_ROUND = 12
_SURPRISES = 2  # answers against the chosen repair, after which it is repaired again
_QUIET = 24  # questions at the edges that must all go as the repair says, before it is trusted
_MOST_RIVALS = 150
_BITS_A_HALVING = 3.0  # of a rival's weight. Costs are rough, so the dear ones must count too


def key_of(attempt: Attempt) -> Hashable:
    """The same for the same question."""
    problem = attempt.problem
    return frozenset(problem.objects), frozenset(problem.init), problem.goal, attempt.plan.steps


def weighted(chosen: Candidate, rivals: list[Candidate]) -> dict[Candidate, float]:
    cheapest = sorted(rivals, key=lambda rival: rival.cost)[:_MOST_RIVALS]
    return {rival: 2 ** ((chosen.cost - rival.cost) / _BITS_A_HALVING) for rival in cheapest}


class Interview:
    """`revision` is always the latest that has been searched. It is `settled` once nothing is left to ask."""

    def __init__(
        self, revision: Revision, oracle: Oracle, folder: QuestionFolder | None, budget: Budget
    ) -> None:
        self.revision, self.job, self.asked, self.settled = revision, revision.job, 0, False
        self._oracle, self._folder, self._budget, self._random = oracle, folder, budget, Random(self.job.seed)
        self._known = {key_of(attempt) for attempt in (*self.job.valid, *self.job.invalid)}
        self._refuted: set[Edits] = set()
        self._neighbours: dict[Edits, list[Edits]] = {}  # of the chosen repair, kept from round to round
        self._quiet, self._has_accepted = 0, False

    def run(self) -> None:
        """Raises `InputError` if the oracle fails, and `OutOfTimeError` at the time limit."""
        is_thorough = False
        while self.revision.fits.found:
            chosen, asked = self.revision.fits.best, self.asked
            self._round(chosen)
            if self.asked == asked and is_thorough:
                self.settled = self.asked < self.job.max_questions
                return
            # Between rounds any fit will do. Only the last is searched for as long as usual.
            is_last = self.asked == asked
            self.revise(thorough=is_last)
            is_thorough = is_last or (is_thorough and self.revision.fits.best.edits == chosen.edits)
            if self.revision.fits.best.edits != chosen.edits:
                self._quiet = 0

    def revise(self, thorough: bool) -> None:
        """Takes in the answers so far, starting from the repairs that fitted before."""
        earlier, revision = self.revision, Revision(self.job)
        if new := [
            each for each in revision.evidence.contradictions if each not in earlier.evidence.contradictions
        ]:
            raise InputError(f"the oracle's answers cannot all be right: {new[0]}")
        revision.resume([fit.edits for fit in earlier.fits.found])
        self.revision = revision
        if thorough or not revision.fits.found:
            revision.search.run(self._budget, hasty=not thorough)

    def _round(self, chosen: Candidate) -> None:
        surprises, room = 0, min(_IN_A_ROUND, self.job.max_questions - self.asked)
        for question in islice(
            (q for q in self._questions(chosen) if key_of(q.attempt) not in self._known), room
        ):
            self._budget.spend()
            answer = self._oracle(question.attempt)
            self._note(question, answer)
            # Under the chosen repair, a question can fail only at its very end.
            is_early = not isinstance(answer, bool) and answer not in (
                "goal",
                len(question.attempt.plan.steps),
            )
            surprises += is_early or (answer is True) != question.works
            if surprises == _SURPRISES:
                self._control()
                return

    def _control(self) -> None:
        """An oracle that has refused every plan, as a broken one would, is given one that must work."""
        if not self._has_accepted and self.asked < self.job.max_questions:
            problem = replace(self.revision.problems[0], goal=TRUE)
            self.asked, self._has_accepted = self.asked + 1, True
            if self._oracle(Attempt(problem, Plan())) is not True:
                raise InputError("the oracle's answers cannot all be right: it refuses even the empty plan")

    def _questions(self, chosen: Candidate) -> Iterator[Question]:
        revision, live, edges = self.revision, list(self.revision.fits.found), []
        if chosen.edits not in self._neighbours:
            with revision.scorer.limited(self._budget):
                self._neighbours = {chosen.edits: [each.edits for each in neighbours(revision, chosen)]}
        for neighbour in filter(
            None, (revision.candidate(edits, chosen) for edits in self._neighbours[chosen.edits])
        ):
            self._budget.spend()
            if neighbour.edits not in self._refuted and revision.fits.explains(neighbour):
                live.append(neighbour)
            else:
                self._refuted.add(neighbour.edits)
                edges.append(neighbour)
        questioner = Questioner(revision, chosen, self._random, self._budget)
        yield from questioner.splitting(
            weighted(chosen, [each for each in live if each is not chosen]), walks=True
        )
        # The edited conditions first, as they are the least certain.
        edited = {edit.head for edit in chosen.edits}
        self._random.shuffle(edges)
        near = [each for each in edges if all(e.head in edited for e in set(each.edits) ^ set(chosen.edits))]
        for question in questioner.at_edges([*near[: _IN_A_ROUND // 3], *edges][: 2 * _IN_A_ROUND]):
            if self._quiet >= _QUIET:
                return
            self._quiet += 1
            yield question

    def _note(self, question: Question, answer: Answer) -> None:
        attempt, steps = question.attempt, len(question.attempt.plan.steps)
        if not isinstance(answer, bool) and answer != "goal" and not 1 <= answer <= steps:
            raise InputError(f"the oracle says that a plan of {steps} steps fails at step {answer}")
        self._known.add(key_of(attempt))
        self.asked, self._has_accepted = self.asked + 1, self._has_accepted or answer is True
        saved = self._folder.save(question, answer) if self._folder else None
        plan = replace(attempt.plan, path=saved.plan.path if saved else f"question {self.asked}")
        attempt = Attempt(
            attempt.problem, replace(plan, fails_at=None if isinstance(answer, bool) else answer)
        )
        self.job = with_answer(self.job, attempt, answer is True)


def with_answer(job: Job, attempt: Attempt, works: bool) -> Job:
    return (
        replace(job, valid=[*job.valid, attempt]) if works else replace(job, invalid=[*job.invalid, attempt])
    )
