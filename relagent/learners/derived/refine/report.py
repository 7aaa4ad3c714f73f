"""What a user needs to trust a repair: each edit with its cause, what stays unexplained, and its rivals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from relagent.learners.derived.job import Job, Learned
from relagent.learners.derived.refine.changes import Change, applied
from relagent.learners.derived.refine.claims import Check, Claim, Kind
from relagent.learners.derived.refine.disagreement import Disagreement, disagreements
from relagent.learners.derived.refine.evidence import Case, Testimony
from relagent.learners.derived.refine.fits import Fits
from relagent.learners.derived.refine.tidying import tidied
from relagent.learners.derived.refine.trials import Candidate, Trials
from relagent.learners.derived.scores import Unexplained
from relagent.learners.derived.targets import Roles
from relagent.logic.formulas import Formula, Or, predicates_in
from relagent.logic.paths import at
from relagent.pddl.model import Domain

_MOST_RIVALS = 3
_LONGEST_QUOTE = 160


@dataclass(frozen=True)
class Edit:
    predicate: str
    description: str
    forced_by: Unexplained | None = None  # a plan that goes wrong if this edit alone is left out


@dataclass(frozen=True)
class Rival:
    """Another repair that fits as well. Without a disagreement, the two agree on every state tried."""

    domain: Domain
    edits: tuple[Edit, ...]
    disagreement: Disagreement | None


@dataclass(frozen=True)
class Repair(Learned):
    edits: tuple[Edit, ...] = ()
    rivals: tuple[Rival, ...] = ()
    unexplained_before: tuple[Unexplained, ...] = ()
    unexplained: tuple[Unexplained, ...] = ()


class Reporter:
    def __init__(self, job: Job, roles: Roles, trials: Trials) -> None:
        self._job, self._roles, self._trials = job, roles, trials

    def repair(self, fits: Fits) -> Repair:
        trials, best = self._trials, fits.best
        before, after = unexplained_in(trials, trials.root), unexplained_in(trials, best)
        edits = tuple(
            replace(self._edit(change), forced_by=self._cause(best, change, after)) for change in best.changes
        )
        domain = self._domain(best)
        return Repair(
            domain,
            notes=tuple(self._notes(best, before)),
            edits=edits,
            rivals=self._rivals(domain, fits),
            unexplained_before=tuple(before),
            unexplained=tuple(after),
        )

    def _domain(self, candidate: Candidate) -> Domain:
        given = self._job.domain
        if not candidate.changes:
            return given
        rules = applied(given.rules, map(tidied, candidate.changes))
        invented = {r.head.predicate: r.variables for r in rules if r.head.predicate not in given.predicates}
        return replace(given, rules=rules, predicates={**given.predicates, **invented})

    def _edit(self, change: Change) -> Edit:
        change, name = tidied(change), change.rule.head.predicate
        own = [n for n, rule in enumerate(self._job.domain.rules) if rule.head.predicate == name]
        old, new = _quote(change.old), _quote(change.new)
        if change.number is None:
            invented = " (a new helper)" * (name not in self._job.domain.predicates)
            return Edit(name, f"add a rule for {change.rule.head}{invented}: {new}")
        rule = f"rule {own.index(change.number) + 1} of {name}" if len(own) > 1 else f"the rule of {name}"
        part = "case" if change.junction is Or else "condition"
        if old and new:
            return Edit(name, f"in {rule}, change {old} to {new}")
        if old:
            return Edit(name, f"in {rule}, drop the {part} {old}" if change.path else f"drop {rule}: {old}")
        there = at(change.rule.body, change.path)
        beside = f" beside {_quote(there)}" if type(there) is not change.junction and change.path else ""
        return Edit(name, f"in {rule}, add the {part} {new}{beside}")

    def _cause(self, best: Candidate, change: Change, anyway: list[Unexplained]) -> Unexplained | None:
        lesser = self._trials.without(best, [change])
        known = {id(each.attempt) for each in anyway}
        found = (
            each for case in self._trials.cases if lesser for each in _in_case(self._trials, lesser, case)
        )
        return next((each for each in found if id(each.attempt) not in known), None)

    def _rivals(self, domain: Domain, fits: Fits) -> tuple[Rival, ...]:
        equals = fits.equals()
        domains = [self._domain(fit) for fit in equals]
        found = disagreements(domain, domains, self._job, self._roles.observed)
        rivals = [
            Rival(other, tuple(map(self._edit, fit.changes)), disagreement)
            for fit, other, disagreement in zip(equals, domains, found, strict=True)
        ]
        return tuple(sorted(rivals, key=lambda rival: rival.disagreement is None)[:_MOST_RIVALS])

    def _notes(self, best: Candidate, before: list[Unexplained]) -> Iterator[str]:
        defined = {rule.head.predicate for rule in best.rules}
        for name in self._roles.undefined:
            if name not in defined:
                yield f"'{name}' has no rule and so is never true; no plan was found to need one"
        if before and all(_EARLY in each.message for each in before):
            yield (
                "the only complaint against the given rules is that a goal holds early; "
                "if your plans may go on past their goal, use --no-first-goal"
            )


_EARLY = "reaches its goal early"


def unexplained_in(trials: Trials, candidate: Candidate) -> list[Unexplained]:
    return [each for case in trials.cases for each in _in_case(trials, candidate, case)]


def _in_case(trials: Trials, candidate: Candidate, case: Case) -> Iterator[Unexplained]:
    for testimony in case.testimonies:
        if testimony.obstacle:
            yield Unexplained(testimony.attempt, testimony.valid, testimony.obstacle, basic=True)
    if not trials.outcome(candidate, case).loss:
        return
    worst: dict[int, tuple[Testimony, Claim, list[Check]]] = {}
    for testimony, claim, failed in case.unmet(trials.model(candidate, case)):
        # A step that fails says more than the effect that was to blame for it, which is found later.
        worst.setdefault(id(testimony), (testimony, claim, failed))
    derived = set(candidate.program.rules_of) | set(trials.prices.undefined)
    for testimony, claim, failed in worst.values():
        basic = claim.passes and any(derived.isdisjoint(predicates_in(c.formula)) for c, _ in failed)
        message = _complaint(testimony, claim, failed)
        yield Unexplained(testimony.attempt, testimony.valid, message, claim.step, basic)


def _complaint(testimony: Testimony, claim: Claim, failed: list[Check]) -> str:
    plan = testimony.attempt.plan
    where = f"step {claim.step}, {plan.steps[claim.step - 1]}" if claim.step else "the goal"
    if claim.kind is Kind.UNFINISHED:
        return f"{_EARLY}, before {where}"
    if claim.kind is Kind.FAILS:
        return f"should fail at {where}, but does not" if plan.fails_at else "should fail, but works"
    if claim.kind is Kind.FIRES:
        return f"{where} needs an earlier conditional effect to go the other way"
    condition, args = failed[0]
    expected = "should work" if testimony.valid else "should get further"
    return f"{expected}, but fails at {where}: {condition.ground(args)} is not met"


def _quote(formula: Formula | None) -> str:
    text = "" if formula is None else str(formula)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 4] + " ..."
