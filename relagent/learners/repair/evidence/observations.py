"""The states that a trace shows, as constraints: a replay must lead to those very states."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.learners.repair.evidence.constraints import Conditions, Constraint, Demand
from relagent.logic.evaluator import Model
from relagent.logic.formulas import (
    And,
    Atom,
    Fact,
    Formula,
    Not,
    Variable,
    atom_over,
    for_some,
    predicates_in,
)
from relagent.logic.relations import differing
from relagent.pddl.model import Domain
from relagent.pddl.traces import Trace

SEEN = "seen:"  # before a predicate: its facts as the trace has them


def seen_facts(trace: Trace) -> dict[Fact, int]:
    masks: dict[Fact, int] = {}
    for number, (facts, _) in enumerate(trace.states()):
        for name, *args in facts:
            masks[SEEN + name, *args] = masks.get((SEEN + name, *args), 0) | 1 << number
    return dict(sorted(masks.items()))


def state_constraints(trace: Trace, domain: Domain, conditions: Conditions) -> Iterator[Constraint]:
    changing = {fact[0] for each in trace.situations for fact in (*each.adds, *each.deletes)} | domain.fluents
    checks = tuple(
        conditions.check(formula, {})
        for name, parameters in domain.predicates.items()
        if name in changing
        for formula in _as_seen(name, [Variable(f"?{n}") for n, _ in enumerate(parameters)])
    )
    for number in range(1, len(trace.situations)):
        yield Constraint(Demand.LEADS_TO, number, True, ((number, checks),))


def _as_seen(name: str, variables: Sequence[Variable]) -> Iterator[Formula]:
    replayed, seen = atom_over(name, variables), atom_over(SEEN + name, variables)
    for one, other in ((replayed, seen), (seen, replayed)):
        yield Not(for_some(variables, And((one, Not(other)))))


def mismatches(formula: Formula, model: Model, state: int) -> list[Formula]:
    """For one of these checks: the ground literals that the trace shows in a state and the model does not."""
    found: list[Formula] = []
    for name in (name for name in predicates_in(formula) if name.startswith(SEEN)):
        seen, own = model.facts(name), name.removeprefix(SEEN)
        for row, mask in sorted(differing(seen, model.facts(own)).items()):
            if mask >> state & 1:
                found.append(Atom(own, row) if seen.get(row, 0) >> state & 1 else Not(Atom(own, row)))
    return found
