"""What `repair` and `learn-derived` tell of a result: in words for people, and as JSON for programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import unified_diff

from relagent import Domain, Job, Question, Repair, rewrite
from relagent.cli.messages import explain, explain_cut
from relagent.logic.text import rule_text
from relagent.pddl.writer import write_action, write_rule
from relagent.planning.unexplained import Unexplained

_MOST_LISTED = 10
_LONGEST_LINE = 140
_STEPS_SHOWN = 6  # of a question, the last
_COLOURS = {"+": "green", "-": "red", "@": "cyan"}


@dataclass(frozen=True)
class RepairReport:
    algorithm: str
    job: Job
    repair: Repair

    @property
    def after(self) -> Sequence[Unexplained]:
        return self.repair.unexplained or ()

    @property
    def succeeded(self) -> bool:
        return self.repair.unexplained is not None and len(self.after) <= self.job.tolerate

    @property
    def changed_rules(self) -> list[str]:
        heads = {rule.head.predicate for rule in set(self.job.domain.rules) ^ set(self.repair.domain.rules)}
        return [name for name in self.repair.domain.predicates if name in heads]

    @property
    def changed_actions(self) -> list[str]:
        return [
            name for name, own in self.repair.domain.actions.items() if own != self.job.domain.actions[name]
        ]

    def tell(self) -> None:
        repair = self.repair
        for line in _diff(self.job.domain, repair.domain):
            explain(line, _COLOURS.get(line[:1]))
        for number, edit in enumerate(repair.edits, 1):
            explain(f"edit {number}: {edit.description}")
            explain(
                f"  without it, {edit.forced_by}"
                if edit.forced_by
                else "  no plan needs it, but the domain is more regular with it"
            )
            if edit.forced:
                explain("  forced: no repair was found that does otherwise here and fits", "green")
            else:
                explain(
                    "  a guess" + (f". To settle it, try {_told(edit.question)}" if edit.question else ""),
                    "yellow",
                )
        self._tell_rivals()
        self._tell_notes()
        self._tell_questions()
        if repair.cut_short:
            explain_cut(repair.cut_short == "interrupt", "the result has the best repair found so far")
        kinds = (
            ("rules of", self.changed_rules),
            ("action" + "s" * (len(self.changed_actions) > 1), self.changed_actions),
        )
        if changed := " and ".join(f"the {kind} {', '.join(names)}" for kind, names in kinds if names):
            explain(f"changed {changed}")
        else:
            unchanged = "no rule was changed" if self.job.only == "rules" else "nothing was changed"
            explain(
                "nothing to repair"
                if self.succeeded and not (repair.error or repair.cut_short)
                else unchanged
            )
        if repair.unexplained is not None:
            self._tell_evidence(compared=True)

    def tell_check(self) -> None:
        if self.succeeded:
            explain("nothing to repair")
        elif self.job.only == "rules" and all(each.basic for each in self.after):
            explain("the domain and the plans disagree")
        else:
            explain("a repair is needed; run without --check to find it")
        self._tell_notes()
        self._tell_evidence(compared=False)

    def _tell_notes(self) -> None:
        for note in self.repair.notes:
            explain(*((note, "yellow") if note.startswith("warning: ") else (f"note: {note}", None)))

    def _tell_questions(self) -> None:
        repair, folder = self.repair, self.job.ask
        if repair.asked:
            explain(
                f"the oracle answered {repair.asked} questions"
                + f", which are kept in {folder}" * bool(folder)
            )
        elif repair.questions:
            explain(
                f"wrote {len(repair.questions)} questions to {folder}. "
                "Try each, and move it into the valid or the failing plans"
            )
        elif folder and self.succeeded and not (repair.error or repair.cut_short):
            explain("no new question was found to ask")

    def _tell_evidence(self, compared: bool) -> None:
        repair, before = self.repair, self.repair.unexplained_before or ()
        for kind, total, works in (("valid", repair.valid, True), ("invalid", repair.invalid, False)):
            if total:
                was, now = (
                    total - sum(e.should_work == works for e in side) for side in (before, self.after)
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
        if (
            self.job.only == "rules"
            and not self.succeeded
            and (basic := sum(each.basic for each in self.after))
        ):
            explain(
                f"the cause may lie outside the rules: {basic} of these went wrong on a basic fact or on the "
                "step itself. `relagent repair` also edits actions. "
                "Else check the problem and the plan, or use --tolerate",
                "yellow",
            )
        if len(self.after) > len(before):
            explain("warning: the given domain explained more plans than this one does", "yellow")

    def _tell_rivals(self) -> None:
        if self.repair.rivals:
            explain("other repairs fit the plans as well:", "yellow")
        for letter, rival in zip("abcdefgh", self.repair.rivals, strict=False):
            own = [edit.description for edit in rival.edits]
            chosen = [edit.description for edit in self.repair.edits]
            lacked = [str(number) for number, edit in enumerate(chosen, 1) if edit not in own]
            others = [edit for edit in own if edit not in chosen] or ["nothing"]
            instead = (
                f"in place of edit {' and '.join(lacked)}: "
                if lacked and len(chosen) > 1
                else ""
                if lacked
                else "also: "
            )
            explain(f"  ({letter}) {instead}" + "\n      ".join(others))
            found = rival.disagreement
            when = f"after {' '.join(map(str, found.steps))}" if found.steps else "at the start"
            if found.plan and found.steps:
                when = f"after step {len(found.steps)} of {found.plan.path}"
            is_step = (
                found.atom.predicate in self.job.domain.actions.keys() - self.job.domain.predicates.keys()
            )
            yes, no, other = (
                ("can be done", "cannot be done", "can") if is_step else ("holds", "does not hold", "does")
            )
            explain(f"      in {found.problem.path}, {when},")
            explain(
                f"      {found.atom} {yes if found.holds else no} under the chosen repair, "
                f"and {'not' if found.holds else other} under this one"
            )
        if any(not edit.forced for edit in self.repair.edits) and not (self.job.ask or self.repair.asked):
            explain(
                "--ask DIR writes the plans that would decide, and --oracle COMMAND has a program try them"
            )

    def as_json(self) -> dict[str, object]:
        repair, total = self.repair, self.repair.valid + self.repair.invalid
        counted = repair.unexplained is not None
        return {
            "algorithm": self.algorithm,
            "succeeded": self.succeeded,
            "cut_short": repair.cut_short,
            "changed": list(dict.fromkeys([*self.changed_rules, *self.changed_actions])),
            "edits": [
                {
                    "predicate": edit.predicate,
                    "description": edit.description,
                    "forced_by": edit.forced_by and _plan_json(edit.forced_by),
                    "status": "forced" if edit.forced else "guess",
                    "question": edit.question and _question_json(edit.question),
                }
                for edit in repair.edits
            ],
            "alternatives": [
                {
                    "edits": [edit.description for edit in rival.edits],
                    "disagreement": {
                        "problem": rival.disagreement.problem.path,
                        "steps": list(map(str, rival.disagreement.steps)),
                        "atom": str(rival.disagreement.atom),
                        "holds_under_chosen": rival.disagreement.holds,
                    },
                    "question": _question_json(rival.question),
                }
                for rival in repair.rivals
            ],
            "rules": [
                {"predicate": rule.head.predicate, "text": rule_text(rule), "pddl": write_rule(rule, 0)}
                for rule in repair.domain.rules
            ],
            "plans": total,
            "explained_before": total - len(repair.unexplained_before or ()) if counted else None,
            "explained": total - len(self.after) if counted else None,
            "unexplained": [_plan_json(each) for each in self.after],
            "notes": list(repair.notes),
            "questions_asked": repair.asked,
            "questions_written": [question.attempt.plan.path for question in repair.questions],
            "oracle_error": repair.error and str(repair.error),
            "domain": rewrite(self.job.domain, repair.domain),
        }


def _told(question: Question) -> str:
    steps, problem = [*map(str, question.attempt.plan.steps)], question.attempt.problem
    plan = " ".join(steps if len(steps) <= _STEPS_SHOWN else [steps[0], "...", *steps[1 - _STEPS_SHOWN :]])
    return f"{plan or 'no step at all'} in {problem.path}, and see {question.decides}"


def _diff(old: Domain, new: Domain) -> Iterator[str]:
    """Of the user's own text; or, where its lines are too long to read, of the domain laid out afresh."""
    before, after = (rewrite(old, domain).splitlines() for domain in (old, new))
    if any(len(line) > _LONGEST_LINE for line in set(before) ^ set(after)):
        before, after = (
            "\n".join([*map(write_rule, d.rules), *map(write_action, d.actions.values())]).splitlines()
            for d in (old, new)
        )
    return unified_diff(before, after, old.source.path if old.source else "given", "learned", lineterm="")


def _plan_json(each: Unexplained) -> dict[str, object]:
    return {"plan": each.attempt.plan.path, "step": each.step, "basic": each.basic, "message": str(each)}


def _question_json(question: Question) -> dict[str, object]:
    problem, plan = question.attempt.problem, question.attempt.plan
    return {
        "problem": problem.path,
        "goal": str(problem.goal),
        "plan": list(map(str, plan.steps)),
        "decides": question.decides,
        "works_under_chosen": question.works,
    }
