"""Mutation testing for plans: which seeded faults would they bring to light?"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

from relagent.errors import InputError, LimitError
from relagent.learners.mutation.kinds import FaultKinds
from relagent.learners.mutation.seeding import Mutant, NoRoomError, mutate
from relagent.logic.relations import bits
from relagent.pddl.model import Attempt, Domain, Plan
from relagent.planning.replay import replay, states_along
from relagent.planning.task import Task, tasks_for
from relagent.planning.unexplained import fails_elsewhere

_REPEATS_BEFORE_GIVING_UP = 100


@dataclass(frozen=True, slots=True)
class _Witness:
    attempt: Attempt
    works: bool
    stops_at_goal: bool = False


class Detector:
    """The plans that agree with a domain, as tests of changes to it.

    A plan that disagrees already would seem to catch every fault, so it is `set_aside`. Likewise, a plan
    that goes on after reaching its goal is not asked to reach it last.
    """

    def __init__(self, domain: Domain, valid: Sequence[Attempt], invalid: Sequence[Attempt] = ()) -> None:
        self.domain = domain
        self.set_aside: list[Attempt] = []
        self._witnesses: list[_Witness] = []
        for attempts, works in ((valid, True), (invalid, False)):
            for task, attempt in zip(tasks_for(domain, (a.problem for a in attempts)), attempts, strict=True):
                if _objection(task, _Witness(attempt, works)):
                    self.set_aside.append(attempt)
                else:
                    stops = works and _early_goal(task, attempt.plan) is None
                    self._witnesses.append(_Witness(attempt, works, stops))
        if not self._witnesses:
            raise InputError("no plan agrees with the domain as it is, so none can tell it from a mutant")

    def objection(self, changed: Domain) -> str | None:
        """How the first plan that disagrees with the changed domain does so, if any does."""
        tasks = tasks_for(changed, (witness.attempt.problem for witness in self._witnesses))
        for task, witness in zip(tasks, self._witnesses, strict=True):
            if reason := _objection(task, witness):
                return f"{witness.attempt.plan.path} {reason}"
        return None


@dataclass(frozen=True)
class TriedMutant:
    """A mutant, and how a plan catches it, if one does."""

    kind: str
    seed: int  # with the kind, what `mutate` needs to make this mutant again
    mutant: Mutant
    caught_by: str | None


def trials(
    detector: Detector,
    mutants: int,
    kinds: Sequence[str] = (),
    faults: int = 1,
    seed: int = 0,
    targets: Sequence[str] = (),
) -> Iterator[TriedMutant]:
    """Different mutants, each with faults of one kind, the kinds in turn. Fewer if there are no more."""

    def of_kind(kind: str) -> Iterator[TriedMutant]:
        for own_seed, mutant in distinct_mutants(detector.domain, [kind], faults, seed, targets):
            try:
                yield TriedMutant(kind, own_seed, mutant, detector.objection(mutant.domain))
            except LimitError:
                continue  # too dear to evaluate, which says nothing of the plans

    kinds = kinds or FaultKinds.usual(detector.domain, targets)
    return islice(_in_turn([of_kind(kind) for kind in dict.fromkeys(kinds)]), mutants)


def distinct_mutants(
    domain: Domain, kinds: Sequence[str], faults: int, seed: int, targets: Sequence[str] = ()
) -> Iterator[tuple[int, Mutant]]:
    """The mutants of `seed` and the seeds after it, each with its seed, until they only repeat."""
    seen: set[object] = set()
    last_new = seed
    for own_seed in count(seed):
        if own_seed - last_new > _REPEATS_BEFORE_GIVING_UP:
            return
        try:
            mutant = mutate(domain, kinds, faults, own_seed, targets)
        except NoRoomError:
            return
        if (key := (frozenset(mutant.domain.rules), *mutant.domain.actions.values())) not in seen:
            seen.add(key)
            last_new = own_seed
            yield own_seed, mutant


def _in_turn(streams: list[Iterator[TriedMutant]]) -> Iterator[TriedMutant]:
    while streams:
        stream = streams.pop(0)
        if (trial := next(stream, None)) is not None:
            streams.append(stream)
            yield trial


def _objection(task: Task, witness: _Witness) -> str | None:
    plan = witness.attempt.plan
    failure = replay(task, plan).failure
    if failure is None:
        if not witness.works:
            return "works, though it is known to fail"
        early = _early_goal(task, plan) if witness.stops_at_goal else None
        return None if early is None else f"reaches its goal after {early} of {len(plan.steps)} steps"
    if witness.works or fails_elsewhere(plan, failure):
        return f"fails at step {failure.number}" if failure.number else "fails at the goal"
    return None


def _early_goal(task: Task, plan: Plan) -> int | None:
    """The number of steps after which the goal first holds, if that is before the end."""
    if not plan.steps:
        return None
    model = task.model(states_along(task, plan.steps[:-1]))
    return next(bits(model.holds(task.problem.goal)), None)
