"""Whether a goal holds after each step, at a cost that follows the step and not the size of the goal."""

from __future__ import annotations

from collections.abc import Iterator, Set

from relagent.logic.evaluator import Model
from relagent.logic.formulas import Atom, Fact, Forall, Formula, Not, atom_of, conjuncts
from relagent.logic.relations import Row
from relagent.pddl.model import Domain
from relagent.planning.task import Change


class GoalWatch:
    """`facts` is a live view of the state. Each change to it is shown to `note`."""

    def __init__(self, domain: Domain, goal: Formula, facts: Set[Fact]) -> None:
        self._facts = facts
        self._wanted: dict[Fact, bool] = {}
        self._universals: list[_Universal] = []
        self._others: list[Formula] = []
        basic = domain.predicates.keys() - domain.derived
        for part in _parts(domain, goal):
            atom = atom_of(part)
            fact = (atom.predicate, *atom.args) if atom else None
            if fact and fact[0] in basic and fact not in self._wanted:
                self._wanted[fact] = atom is part
            elif isinstance(part, Forall) and len(part.variables) == 1:
                self._universals.append(_Universal(part))
            else:
                self._others.append(part)
        self._unmet = {fact for fact, wanted in self._wanted.items() if (fact in facts) != wanted}

    def note(self, change: Change) -> None:
        for fact in (*change.deletes, *change.adds):
            if fact in self._wanted and (fact in self._facts) != self._wanted[fact]:
                self._unmet.add(fact)
            else:
                self._unmet.discard(fact)

    def holds(self, model: Model) -> bool:
        return (
            not self._unmet
            and all(universal.holds(model) for universal in self._universals)
            and all(map(model.holds, self._others))
        )


class _Universal:
    """A `forall` is false while one of its last counterexamples still is one, so they are tried first."""

    def __init__(self, formula: Forall) -> None:
        self._variables, self._fault = formula.variables, Not(formula.body)
        self._suspects: list[Row] = []

    def holds(self, model: Model) -> bool:
        name = self._variables[0].name
        while self._suspects and not model.holds(self._fault, {name: self._suspects[-1][0]}):
            self._suspects.pop()
        if not self._suspects:
            self._suspects = list(model.solve(self._fault, unknown=self._variables).rows)
        return not self._suspects


def _parts(domain: Domain, goal: Formula) -> Iterator[Formula]:
    """The goal's conjuncts. An atom without arguments, as in `(all-served)`, gives way to its only rule."""
    for part in conjuncts(goal):
        bare = isinstance(part, Atom) and not part.args
        rules = [rule for rule in domain.rules if rule.head == part] if bare else []
        yield from conjuncts(rules[0].body) if len(rules) == 1 else (part,)
