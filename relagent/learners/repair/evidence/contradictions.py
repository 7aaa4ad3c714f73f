"""Plans that contradict each other or themselves, whatever the edits. They are named, and prove nothing."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from relagent.learners.repair.evidence.constraints import Check, Demand, place_of
from relagent.learners.repair.evidence.plans import PlanEvidence
from relagent.learners.repair.evidence.runs import Runs
from relagent.logic.formulas import negate
from relagent.logic.relations import bits


def contradictions_among(
    plans: Sequence[tuple[Runs, Sequence[PlanEvidence]]], states_are_known: bool
) -> Iterator[tuple[PlanEvidence, PlanEvidence, str]]:
    """For the plans of one problem: pairs that need one condition to hold and not to hold in one state.

    Unless the states are known, two are the same only if the same steps lead to them.
    """
    paths: dict[Hashable, int] = {}
    required: dict[Hashable, tuple[PlanEvidence, int | None]] = {}
    refused = []
    for runs, evidence in plans:
        states = _contents(runs) if states_are_known else _histories(runs, paths)
        for each in evidence:
            for constraint in each.constraints:
                checks = [(states[at], check) for at, own in constraint.moments for check in own]
                if constraint.demand is Demand.WORKS:
                    for state, check in checks:
                        required.setdefault(_key(state, check), (each, constraint.step))
                        refused.append((each, constraint.step, [_key(state, check, negated=True)]))
                elif constraint.demand is Demand.FAILS:
                    refused.append((each, constraint.step, [_key(*check) for check in checks]))
    named = set[int]()
    for each, step, keys in refused:
        if id(each) not in named and all(key in required for key in keys):
            other, other_step = required[keys[-1]]
            named.add(id(each))
            if other is each or id(other) not in named:
                own = f"at {place_of(each.attempt.plan, step)}" if step or each.valid else "as a whole"
                name = "itself" if other is each else other.attempt.plan.path
                there = place_of(other.attempt.plan, other_step)
                yield each, other, f"{each.attempt.plan.path}, {own}, contradicts {name} at {there}"


def _key(state: Hashable, check: Check, negated: bool = False) -> Hashable:
    condition, args = check
    return state, negate(condition.formula) if negated else condition.formula, args


def _histories(runs: Runs, paths: dict[Hashable, int]) -> list[Hashable]:
    states: list[Hashable] = [0]
    for before, step in runs.before[1:]:
        states.append(paths.setdefault((states[before], step), len(paths) + 1))
    return states


def _contents(runs: Runs) -> list[Hashable]:
    database, states = runs.database((), runs.start), [list[Hashable]() for _ in runs.before]
    for name in runs.task.domain.fluents:
        for row, mask in database.relation(name).rows.items():
            for state in bits(mask):
                states[state].append((name, row))
    return [frozenset(facts) for facts in states]
