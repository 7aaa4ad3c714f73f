"""What `learn-derived` tells of its result: on standard error for people, and as JSON for programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import unified_diff
from typing import TYPE_CHECKING

from relagent.cli.messages import explain, explain_cut
from relagent.learners.repair.job import Job, Learned
from relagent.logic.text import rule_text
from relagent.pddl.model import Domain
from relagent.pddl.rewrite import rewrite
from relagent.pddl.writer import write_rule
from relagent.planning.unexplained import Unexplained

if TYPE_CHECKING:
    from relagent.learners.repair.report.summary import ReportedEdit, Rival

_MOST_LISTED = 10
_LONGEST_LINE = 140
_COLOURS = {"+": "green", "-": "red", "@": "cyan"}


@dataclass(frozen=True)
class LearningReport:
    algorithm: str
    job: Job
    learned: Learned
    before: Sequence[Unexplained]
    after: Sequence[Unexplained]
    edits: Sequence[ReportedEdit] = ()
    rivals: Sequence[Rival] = ()
    counted: bool = True  # False if Ctrl-C came first, so that `before` and `after` mean nothing

    @property
    def succeeded(self) -> bool:
        return self.counted and len(self.after) <= self.job.tolerate

    @property
    def changed(self) -> list[str]:
        heads = {rule.head.predicate for rule in set(self.job.domain.rules) ^ set(self.learned.domain.rules)}
        return [name for name in self.learned.domain.predicates if name in heads]

    def tell(self) -> None:
        learned = self.learned
        for line in _diff(self.job.domain, learned.domain):
            explain(line, _COLOURS.get(line[:1]))
        for number, edit in enumerate(self.edits, 1):
            explain(f"edit {number}: {edit.description}")
            if edit.forced_by:
                explain(f"  without it, {edit.forced_by}")
        self._tell_rivals()
        self._tell_notes()
        if learned.cut_short:
            explain_cut(learned.cut_short == "interrupt", "the result has the best rules found so far")
        if self.changed:
            explain(f"changed the rules of {', '.join(self.changed)}")
        else:
            explain("nothing to repair" if self.succeeded else "no rule was changed")
        if self.counted:
            self._tell_evidence(compared=True)

    def tell_check(self) -> None:
        if self.succeeded:
            explain("nothing to repair")
        elif all(each.basic for each in self.after):
            explain("the domain and the plans disagree")
        else:
            explain("a repair is needed; run without --check to find it")
        self._tell_notes()
        self._tell_evidence(compared=False)

    def _tell_notes(self) -> None:
        for note in self.learned.notes:
            explain(f"note: {note}")

    def _tell_evidence(self, compared: bool) -> None:
        for kind, attempts, works in (("valid", self.job.valid, True), ("invalid", self.job.invalid, False)):
            if total := len(attempts):
                was, now = (
                    total - sum(e.should_work == works for e in side) for side in (self.before, self.after)
                )
                counts = (
                    f"{was} of {total} before, {now} of {total} after" if compared else f"{now} of {total}"
                )
                explain(f"{kind} plans explained: {counts}", "green" if now == total else "red")
        if self.after:
            explain("tolerated as wrong:" if self.succeeded else "left unexplained:")
        listed = (
            self.after if self.succeeded else sorted(self.after, key=lambda e: not e.basic)[:_MOST_LISTED]
        )
        for each in listed:
            explain(f"  {each}")
        if len(self.after) > len(listed):
            explain(f"  and {len(self.after) - len(listed)} more; --json lists them all")
        if not self.succeeded and (basic := sum(each.basic for each in self.after)):
            explain(
                f"the cause may lie outside the rules: {basic} of these went wrong on a basic fact or on the "
                "step itself. Check the actions, the problem and the plan, or use --tolerate",
                "yellow",
            )
        if len(self.after) > len(self.before):
            explain("warning: the given rules explained more plans than these do", "yellow")

    def _tell_rivals(self) -> None:
        undecided = any(rival.disagreement for rival in self.rivals)
        if self.rivals:
            explain("other repairs fit the plans equally well:", "yellow" if undecided else None)
        for letter, rival in zip("abcdefgh", self.rivals, strict=False):
            explain(f"  ({letter}) " + "\n      ".join(edit.description for edit in rival.edits))
            if (found := rival.disagreement) is None:
                explain("      it agrees with the chosen repair on every state tried")
                continue
            when = f"after {' '.join(map(str, found.steps))}" if found.steps else "at the start"
            if found.plan and found.steps:
                when = f"after step {len(found.steps)} of {found.plan.path}"
            chosen, other = ("holds", "does not") if found.holds else ("does not hold", "does")
            explain(f"      in {found.problem.path}, {when},")
            explain(f"      {found.atom} {chosen} under the chosen repair, and {other} under this one")
        if undecided:
            explain("  a plan that depends on such an atom in that state would decide between them")

    def as_json(self) -> dict[str, object]:
        learned, total = self.learned, len(self.job.valid) + len(self.job.invalid)
        return {
            "algorithm": self.algorithm,
            "succeeded": self.succeeded,
            "cut_short": learned.cut_short,
            "changed": self.changed,
            "edits": [_edit_json(edit) for edit in self.edits],
            "alternatives": [_rival_json(rival) for rival in self.rivals],
            "rules": [
                {"predicate": rule.head.predicate, "text": rule_text(rule), "pddl": write_rule(rule, 0)}
                for rule in learned.domain.rules
            ],
            "plans": total,
            "explained_before": total - len(self.before) if self.counted else None,
            "explained": total - len(self.after) if self.counted else None,
            "unexplained": [_plan_json(each) for each in self.after],
            "notes": list(learned.notes),
            "domain": rewrite(self.job.domain, learned.domain),
        }


def _diff(old: Domain, new: Domain) -> Iterator[str]:
    """Of the user's own text; or, where its lines are too long to read, of the rules laid out afresh."""
    before, after = (rewrite(old, domain).splitlines() for domain in (old, new))
    if any(len(line) > _LONGEST_LINE for line in set(before) ^ set(after)):
        before, after = ("\n".join(map(write_rule, domain.rules)).splitlines() for domain in (old, new))
    return unified_diff(before, after, old.source.path if old.source else "given", "learned", lineterm="")


def _plan_json(each: Unexplained) -> dict[str, object]:
    return {"plan": each.attempt.plan.path, "step": each.step, "basic": each.basic, "message": str(each)}


def _edit_json(edit: ReportedEdit) -> dict[str, object]:
    forced_by = edit.forced_by and _plan_json(edit.forced_by)
    return {"predicate": edit.predicate, "description": edit.description, "forced_by": forced_by}


def _rival_json(rival: Rival) -> dict[str, object]:
    found = rival.disagreement
    return {
        "edits": [edit.description for edit in rival.edits],
        "disagreement": found
        and {
            "problem": found.problem.path,
            "steps": list(map(str, found.steps)),
            "atom": str(found.atom),
            "holds_under_chosen": found.holds,
        },
    }
