"""One revision of a domain against one body of evidence: the parts that a search and its report need."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from math import inf

from relagent.learners.repair.cost.description_length import DescriptionLength
from relagent.learners.repair.edits import Edit, Edits
from relagent.learners.repair.evidence.batches import Evidence, same_world
from relagent.learners.repair.evidence.sorts import Sorts
from relagent.learners.repair.job import Job
from relagent.learners.repair.operators.language import LanguageBias
from relagent.learners.repair.report.unexplained import complaints
from relagent.learners.repair.roles import roles_in
from relagent.learners.repair.search.candidates import Candidate, Scorer
from relagent.learners.repair.search.sweeps import RevisionSearch
from relagent.planning.unexplained import Unexplained


class Revision:
    def __init__(self, job: Job) -> None:
        self.job, self.roles, sorts = job, roles_in(job), Sorts(job)
        self.evidence = Evidence(job, self.roles)
        self.problems = list(
            {same_world(problem): problem for problem in reversed(job.all_problems)}.values()
        )
        self.language = LanguageBias(job.domain, self.roles.basic, sorts)
        costs = DescriptionLength(job, self.evidence.theory, self.roles.undefined, sorts)
        self.scorer = Scorer(self.evidence, costs)
        obstacles = sum(
            bool(each.obstacle) for batch in self.evidence.batches for each in batch.plan_evidence
        )
        # Plans that no edit can explain are the first to be tolerated.
        spare = job.tolerate - obstacles - len(self.evidence.contradictions)
        self.is_obstructed = obstacles > job.tolerate
        self.search = RevisionSearch(self.scorer, self.language, self.roles, max(spare, 0))
        self.fits = self.search.fits
        self.unexplained = cache(self._unexplained)

    def candidate(self, edits: Iterable[Edit], parent: Candidate | None = None) -> Candidate | None:
        """For edits that were found in another revision of the same domain."""
        rules, edits = self.scorer.theory.rules, tuple(edits)
        if any(
            edit.number is not None and edit.rule not in rules[edit.number : edit.number + 1]
            for edit in edits
        ):
            return None
        found = self.scorer.candidate(edits, parent or self.scorer.root)
        return found and self.scorer.keep(found)

    def resume(self, repairs: Sequence[Edits]) -> None:
        """Lets the search start from some earlier repairs, the best first."""
        self.search.start_from(list(filter(None, map(self.candidate, repairs))))

    def nearest_miss(self, miss: Candidate) -> Candidate:
        """Less the edits that win by weight, and yet only trade one violation for another."""
        scorer = self.scorer

        def violations(candidate: Candidate) -> float:
            outcomes = [scorer.outcome(candidate, batch) for batch in scorer.pool]
            if any(outcome.loss == inf for outcome in outcomes):
                return inf
            return sum(mask.bit_count() for outcome in outcomes for mask in outcome.violations)

        for undone in (miss.edits, *([edit] for edit in miss.edits)) if miss.edits else ():
            lesser = scorer.without(miss, undone)
            if lesser and len(lesser.edits) < len(miss.edits) and violations(lesser) == violations(miss):
                return self.nearest_miss(lesser)
        return miss

    def _unexplained(self, candidate: Candidate) -> tuple[Unexplained, ...]:
        found: list[Unexplained] = []
        for batch in self.scorer.batches:
            outcome, model = self.scorer.outcome(candidate, batch), None
            if outcome.loss or batch.disputed:
                # Replayed afresh, since the search gives up on a dear candidate before its states are right.
                model = batch.runs.replayed(candidate.program, candidate.effects, outcome.firings)
            found += complaints(batch, model)
        return tuple(found)
