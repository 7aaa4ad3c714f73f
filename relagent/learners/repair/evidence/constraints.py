"""What a plan says about the world, as constraints that a right domain must meet.

They are sound: they are about whole conditions, and label no atom that the plan leaves open.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from relagent.learners.repair.roles import Roles
from relagent.learners.repair.theory import Theory
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import (
    Atom,
    Formula,
    Not,
    atom_of,
    conjuncts,
    free_variables,
    predicates_in,
    substitute,
)
from relagent.logic.relations import Row, Rows
from relagent.logic.strata import dependencies
from relagent.pddl.model import Domain, Effect, Plan, Step
from relagent.planning.task import Task


@dataclass(frozen=True, eq=False)
class Condition:
    """A part of a precondition or a goal. It is `open` if its truth can depend on an edit."""

    formula: Formula
    columns: tuple[str, ...]
    open: bool

    def ground(self, args: Row) -> Formula:
        return substitute(self.formula, dict(zip(self.columns, args, strict=True)))


Check: TypeAlias = tuple[Condition, Row]
Moment: TypeAlias = tuple[int, tuple[Check, ...]]  # a state's number, and a conjunction to look at there
Truth: TypeAlias = dict[Condition, Rows]  # for the arguments of each condition, a mask of states


class Demand(Enum):
    WORKS = "works"  # a step's precondition holds, or the goal at the end
    FAILS = "fails"  # a plan known to fail does so
    UNFINISHED = "unfinished"  # the goal does not hold before the end
    LEADS_TO = "leads to"  # the state after a step is the one that a trace shows


@dataclass(frozen=True, slots=True)
class Constraint:
    """All checks at all moments pass, if `passes`; otherwise at least one of them does not."""

    demand: Demand
    step: int | None  # counted from 1; None for the goal, or for anywhere if there are several moments
    passes: bool
    moments: tuple[Moment, ...]


def place_of(plan: Plan, step: int | None) -> str:
    return f"step {step}, {plan.steps[step - 1]}" if step else "the goal"


class Conditions:
    """Turns the conditions of one domain into checks. Equal conditions become one object."""

    def __init__(self, theory: Theory, roles: Roles) -> None:
        domain, self.edits_actions = theory.open_domain, bool(theory.actions)
        # An edited effect can change any predicate, even one that was static.
        self.open_predicates = _open_predicates(
            domain, domain.predicates if theory.actions else roles.targets
        )
        self._derived = frozenset(roles.derived)
        self._known: dict[Formula, Condition] = {}
        self._steps: dict[tuple[str, Row], tuple[Check, ...]] = {}

    def is_switch(self, effect: Effect) -> bool:
        """Whether an edit can decide if this effect takes place."""
        return not self.open_predicates.isdisjoint(predicates_in(effect.condition))

    def are_basic(self, formulas: Iterable[Formula]) -> bool:
        """Whether none of the formulas names a derived predicate."""
        return all(self._derived.isdisjoint(predicates_in(formula)) for formula in formulas)

    def checks(self, formula: Formula, binding: Mapping[str, str]) -> tuple[Check, ...]:
        return tuple(self.check(part, binding) for part in conjuncts(formula))

    def precondition(self, task: Task, step: Step) -> tuple[Check, ...]:
        key = step.action, step.args
        if key not in self._steps:
            self._steps[key] = self.checks(task.action(step).precondition, task.binding(step))
        return self._steps[key]

    def check(self, formula: Formula, binding: Mapping[str, str]) -> Check:
        if atom := atom_of(formula):
            # All literals of one predicate and sign share a condition, so one query answers for them all.
            terms, columns = atom.args, tuple(f"?{n}" for n in range(len(atom.args)))
            general = Atom(atom.predicate, columns)
            formula = general if atom is formula else Not(general)
        else:
            terms = columns = free_variables(formula)
        if formula not in self._known:
            is_open = not self.open_predicates.isdisjoint(predicates_in(formula))
            self._known[formula] = Condition(formula, columns, is_open)
        return self._known[formula], tuple(binding.get(term, term) for term in terms)


def _open_predicates(domain: Domain, targets: Iterable[str]) -> set[str]:
    """The targets, what is derived from them, and what is changed on a condition over those, and so on."""
    found, below = set(targets), dependencies(domain.rules)
    effects = [effect for action in domain.actions.values() for effect in action.effects]
    while True:
        new = {name for name, used in below.items() if not found.isdisjoint(used)}
        for effect in effects:
            if not found.isdisjoint(predicates_in(effect.condition)):
                new.update(atom.predicate for atom in (*effect.adds, *effect.deletes))
        if new <= found:
            return found
        found |= new


def steps_that_work(plan: Plan, valid: bool) -> int:
    """How many steps, from the first, are known to have worked."""
    if valid or plan.fails_at == "goal":
        return len(plan.steps)
    return plan.fails_at - 1 if plan.fails_at else 0


def constraints_of(
    plan: Plan,
    valid: bool,
    steps: Sequence[Moment],
    goal: Moment | None,
    first_goal: bool,
) -> Iterator[Constraint]:
    """`steps` has each step's precondition, up to a step that is no action; then there is no `goal`."""
    working = steps_that_work(plan, valid)
    for number, moment in enumerate(steps[:working], 1):
        yield Constraint(Demand.WORKS, number, True, (moment,))
    if valid and goal:
        yield Constraint(Demand.WORKS, None, True, (goal,))
        if first_goal:
            for number, (state, _) in enumerate(steps, 1):
                yield Constraint(Demand.UNFINISHED, number, False, ((state, goal[1]),))
    elif isinstance(plan.fails_at, int):
        if working < len(steps):
            yield Constraint(Demand.FAILS, plan.fails_at, False, (steps[working],))
    elif goal:
        yield Constraint(Demand.FAILS, None, False, (goal,) if plan.fails_at else (*steps, goal))


def queries(constraints: Iterable[Constraint], is_open: bool) -> Truth:
    """Where the constraints look at the open conditions, or at the others."""
    asked: Truth = {}
    for constraint in constraints:
        for state, checks in constraint.moments:
            for condition, args in checks:
                if condition.open == is_open:
                    rows = asked.setdefault(condition, {})
                    rows[args] = rows.get(args, 0) | 1 << state
    return asked


def answers(model: Model, asked: Truth) -> Truth:
    return {c: model.solve(c.formula, Table(c.columns, rows)).rows for c, rows in asked.items()}
