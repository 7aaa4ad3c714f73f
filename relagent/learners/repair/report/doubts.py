"""How sure a repair is: its rivals, which edits the plans force, and what would settle the others."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from random import Random

from relagent.budget import Budget, until_cut_short
from relagent.learners.repair.edits import Edit
from relagent.learners.repair.operators.action_edits import is_diagnosed
from relagent.learners.repair.questions.asking import weighted
from relagent.learners.repair.questions.choice import Comparison, Question, Questioner
from relagent.learners.repair.questions.comparison import Aspect, Difference
from relagent.learners.repair.questions.neighbours import neighbours
from relagent.learners.repair.report.summary import Disagreement, Repair, Reporter, Rival
from relagent.learners.repair.report.tidying import gist
from relagent.learners.repair.report.wording import placed
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.logic.formulas import TRUE, Atom, size

_MOST_RIVALS = 3  # that are listed
_MOST_COMPARED = 24
_NEAR = 4.5  # how much dearer a neighbour may be, and still cast doubt on an edit
_SEARCHED_THROUGH = 2  # with more edits of rules than this, the search has not seen all that is as cheap


class Doubts:
    """Unless `everywhere`, the repair is compared with its neighbours only in the parts that it edits."""

    def __init__(
        self, revision: Revision, chosen: Candidate, random: Random, budget: Budget, everywhere: bool
    ) -> None:
        self._revision, self._chosen, self._everywhere = revision, chosen, everywhere
        self._random, self._budget = random, budget
        self._questioner: Questioner | None = None
        self._edges: list[Candidate] = []
        self._live: dict[Candidate, tuple[Comparison, Difference]] = {}  # the rivals that a plan could refute
        self._cut_short = until_cut_short(self._compare)
        if self._cut_short == "interrupt":
            raise KeyboardInterrupt

    def _compare(self) -> None:
        revision, chosen, fits = self._revision, self._chosen, self._revision.fits
        rivals = {gist(fit.edits): fit for fit in reversed(fits.found)}
        rivals.pop(gist(chosen.edits), None)
        found = list(reversed(rivals.values()))[:_MOST_COMPARED]
        guessed = (
            revision.scorer.without(chosen, [edit]) for edit in chosen.edits if edit not in fits.best.edits
        )
        found += [each for each in guessed if each and fits.explains(each)]
        for other in neighbours(
            revision, chosen, None if self._everywhere else {e.head for e in chosen.edits}
        ):
            self._budget.spend()
            is_live = (self._everywhere or other.cost <= chosen.cost + _NEAR) and fits.explains(other)
            (found if is_live else self._edges).append(other)
        if found or any(map(self._is_open_ended, chosen.edits)):
            self._questioner = questioner = Questioner(revision, chosen, self._random, self._budget)
            for rival in found:
                self._budget.spend()
                if nearest := questioner.nearest(rival):
                    self._live[rival] = nearest

    def noted(self, repair: Repair, is_settled: bool) -> Repair:
        """`is_settled` says that an oracle has been asked all that was left to ask."""
        edits = []
        for reported, edit in zip(repair.edits, self._chosen.edits, strict=True):
            question = self._against(edit)
            unsure = bool(repair.cut_short or self._cut_short) or (
                self._is_open_ended(edit) and not is_settled
            )
            forced = bool(reported.forced_by) and not (question or unsure)
            edits.append(
                replace(reported, forced=forced, question=None if forced else question or self._at_edge(edit))
            )
        return replace(repair, edits=tuple(edits), rivals=self._rivals())

    def questions(self) -> list[Question]:
        """For a person: those that refute every rival, or else one for each edit that is a guess."""
        found: list[Question] = []
        if questioner := self._questioner:
            until_cut_short(
                lambda: found.extend(questioner.splitting(weighted(self._chosen, [*self._live]), walks=False))
            )
        open_ended = filter(self._is_open_ended, self._chosen.edits)
        return found or list({q.attempt.plan: q for q in map(self._at_edge, open_ended) if q}.values())

    def _is_open_ended(self, edit: Edit) -> bool:
        """Whether it is one of so many that the lack of a rival proves little."""
        in_rules = sum(not is_diagnosed(other) for other in self._chosen.edits)
        is_long = edit.number is None or size(edit.new or TRUE) > size(edit.old or TRUE) + 1
        return is_long or (not is_diagnosed(edit) and in_rules > _SEARCHED_THROUGH)

    def _against(self, edit: Edit) -> Question | None:
        """The question for the first rival that does without the edit, or goes further in the same part."""
        revision, chosen = self._revision, self._chosen
        for rival, nearest in self._live.items():
            own = [other for other in rival.edits if other.head == edit.head]
            goes_further = set(rival.edits) > set(chosen.edits) and not set(own) <= set(chosen.edits)
            if not goes_further and any(gist([other]) == gist([edit]) for other in own):
                continue
            # The rival may differ elsewhere too. If its version of this part fits alone, that is what counts.
            alone = revision.candidate([*own, *(other for other in chosen.edits if other.head != edit.head)])
            if alone and self._questioner and not self._budget.expired and revision.fits.explains(alone):
                if found := self._questioner.nearest(alone):
                    return found[0].question(found[1], alone)
            else:
                return nearest[0].question(nearest[1], rival)
        return None

    def _at_edge(self, edit: Edit) -> Question | None:
        chosen = set(self._chosen.edits)
        near = [other for other in self._edges if all(e.head == edit.head for e in chosen ^ set(other.edits))]
        for sample in self._questioner.samples if self._questioner and not self._budget.expired else ():
            for other in near:
                if found := sample.askable(other):
                    return sample.question(found[0], other)
        return None

    def _rivals(self) -> tuple[Rival, ...]:
        """The cheapest other fits. Of those that behave alike in all states tried, only the first."""
        distinct: dict[Hashable, Candidate] = {}
        for rival, (sample, _) in self._live.items():
            if rival in self._revision.fits.found:
                distinct.setdefault((sample, frozenset(sample.contrast(rival).masks.items())), rival)
        reporter, listed = Reporter(self._revision), list(distinct.values())[:_MOST_RIVALS]
        # The same edit in another case of a rule is another repair, so it must not read the same.
        bares = [reporter.bare(rival) for rival in listed]
        uses = Counter(frozenset(bare.edits) for bare in (reporter.bare(self._chosen), *bares))
        found = []
        for rival, bare in zip(listed, bares, strict=True):
            edits = bare.edits if uses[frozenset(bare.edits)] == 1 else reporter.bare(rival, placed).edits
            sample, difference = self._live[rival]
            found.append(
                Rival(
                    bare.domain, edits, self._disagreement(sample, rival), sample.question(difference, rival)
                )
            )
        return tuple(found)

    def _disagreement(self, sample: Comparison, rival: Candidate) -> Disagreement:
        """An atom if there is one, as that says more than the step that depends on it."""
        runs, order = sample.runs, [Aspect.ATOM, Aspect.HIDDEN, Aspect.STEP, Aspect.GOAL]
        found = min(
            sample.contrast(rival).differences(),
            key=lambda d: (max(order.index(d.aspect), 1), runs.depths[d.state]),
        )
        steps = runs.steps_to(found.state)
        plan = next((plan for own, plan in sample.plans.items() if own[: len(steps)] == steps), None)
        return Disagreement(sample.problem, steps, Atom(found.name or "goal", found.args), found.holds, plan)
