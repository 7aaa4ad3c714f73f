"""Why a formula does or does not hold in one state, followed down through the derived rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import inf

from relagent.logic.evaluator import Model
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Fact,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Rule,
    children,
    conjuncts,
    free_variables,
    is_variable,
    negate,
    predicates_in,
    signed_atoms,
    substitute,
    with_children,
)
from relagent.logic.normal import TEST
from relagent.logic.program import Program
from relagent.logic.relations import Database, Row, Rows

_MOST_CONDITIONS = 3  # of several unmet ones, so many are followed down
_MOST_NEAR_MISSES = 2
_MOST_LOOKED_AT = 20
_MOST_ATOMS = 6  # derived atoms opened for one condition
_EARLIER = TEST + "earlier"


@dataclass(frozen=True, slots=True)
class Reason:
    text: str
    causes: tuple[Reason, ...] = ()

    def lines(self, depth: int = 0) -> Iterator[str]:
        yield "  " * depth + self.text
        for cause in self.causes:
            yield from cause.lines(depth + 1)


def explain(program: Program, database: Database, formulas: Iterable[Formula]) -> list[Reason]:
    """Reasons for the truth values of closed formulas in a database of one state."""
    explainer = _Explainer(program, database)
    reasons = []
    for number, formula in enumerate(formulas):
        explainer.atoms_left = _MOST_ATOMS if number < _MOST_CONDITIONS else 0
        reasons += explainer.reasons(formula)
    return reasons


class _Explainer:
    def __init__(self, program: Program, database: Database) -> None:
        self.atoms_left = 0
        self._opened: set[Atom] = set()
        self._rounds: dict[Fact, int] = {}
        self._model = Model(program, database, {_EARLIER: self._earlier})
        self._model.rounds = self._rounds

    def reasons(self, formula: Formula) -> list[Reason]:
        holds = self._holds(formula)
        match formula:
            case Atom():
                return [] if formula.predicate == _EARLIER else [self._atom(formula, holds)]
            case Not(body):
                return self.reasons(body)
            case Imply(condition, consequence):
                return self.reasons(Or((negate(condition), consequence)))
            case And(parts) | Or(parts):
                if holds != isinstance(formula, And):
                    parts = (next(part for part in parts if self._holds(part) == holds),)
                elif not holds:
                    parts = tuple(part for part in parts if not _is_other_case(part)) or parts
                return list(dict.fromkeys(reason for part in parts for reason in self.reasons(part)))
            case Forall(variables, body):
                if holds:
                    return [Reason(f"{_plain(formula)} holds")]
                return self.reasons(Exists(variables, negate(body)))
            case Exists():
                if holds:
                    return self.reasons(next(self._instances(formula, formula.body)))
                return self._no_witness(formula)

    def _holds(self, formula: Formula) -> bool:
        return bool(self._model.holds(formula))

    def _instances(self, formula: Exists, condition: Formula) -> Iterator[Formula]:
        table = self._model.solve(condition, unknown=formula.variables)
        for row in sorted(table.rows):
            yield substitute(formula.body, dict(zip(table.columns, row, strict=True)))

    def _no_witness(self, formula: Exists) -> list[Reason]:
        """Shows the bindings that come nearest: they meet the basic parts first, and as many as can be."""
        while isinstance(inner := formula.body, Exists) and _names(inner).isdisjoint(_names(formula)):
            formula = Exists(formula.variables + inner.variables, inner.body)
        variables, derived = formula.variables, self._model.program.rules_of.keys()
        # A part that names an object is what ties the variables to this case, so it goes first.
        first, *others = sorted(
            conjuncts(formula.body) or [formula.body],
            key=lambda part: (not _names_an_object(part), bool(predicates_in(part) & derived)),
        )
        if not self._holds(Exists(variables, first)):
            return self._none_at_all(Exists(variables, first))
        met = [first]
        for part in others:
            if self._holds(Exists(variables, And((*met, part)))):
                met.append(part)
        misses: list[Reason] = []
        for instance in islice(self._instances(formula, And(tuple(met))), _MOST_LOOKED_AT):
            parts = conjuncts(instance)
            unmet = next(part for part in parts if not self._holds(part))
            if unmet not in self._opened and len(misses) < _MOST_NEAR_MISSES:
                found = " and ".join(str(p) for p in parts if isinstance(p, Atom) and self._holds(p))
                misses.append(Reason(f"{found or 'one comes near'}, but", tuple(self.reasons(unmet))))
        return [Reason(f"no {', '.join(v.name for v in variables)} fits", tuple(misses))]

    def _none_at_all(self, formula: Exists) -> list[Reason]:
        """For a single part that no binding meets."""
        part = formula.body
        if isinstance(part, Or):
            return [r for branch in part.parts for r in self._no_witness(Exists(formula.variables, branch))]
        if not (used := tuple(v for v in formula.variables if v.name in free_variables(part))):
            return (
                [Reason(f"there is no {formula.variables[0]}")] if self._holds(part) else self.reasons(part)
            )
        causes: list[Reason] = []
        if not isinstance(part, Atom) or (len(used) == 1 and part.predicate in self._model.program.rules_of):
            for instance in islice(self._instances(Exists(used, part), And()), _MOST_NEAR_MISSES):
                causes += self.reasons(instance)
        return [Reason(f"no {', '.join(v.name for v in used)} has {_plain(part)}", tuple(causes))]

    def _atom(self, atom: Atom, holds: bool) -> Reason:
        if atom.predicate == EQUALS:
            return Reason(f"{atom.args[0]} is {'' if holds else 'not '}{atom.args[1]}")
        text = f"{atom} {'holds' if holds else 'does not hold'}"
        rules = self._model.program.rules_of.get(atom.predicate)
        if not rules or atom in self._opened or self.atoms_left <= 0:
            return Reason(f"{text} (see above)" if atom in self._opened else text)
        self._opened.add(atom)
        self.atoms_left -= 1
        bodies = [(self._label(rule, rules), self._body(rule, atom, holds)) for rule in rules]
        if holds:
            label, body = next((label, body) for label, body in bodies if body and self._holds(body))
            return Reason(f"{text}, by {label}, as", tuple(self.reasons(body)))
        causes = [
            Reason(f"{label} fails:", tuple(self.reasons(body)))
            if body
            else Reason(f"the head of {label} does not cover these objects")
            for label, body in bodies
        ]
        only = causes[0].causes if len(causes) == 1 else ()
        return Reason(f"{text}, as", only or tuple(causes))

    @staticmethod
    def _label(rule: Rule, rules: list[Rule]) -> str:
        return "its rule" if len(rules) == 1 else f"rule {rules.index(rule) + 1} of {rule.head.predicate}"

    def _body(self, rule: Rule, atom: Atom, proving: bool) -> Formula | None:
        """The rule's body for this atom. A proof may use only what was derived before, or it would loop."""
        binding = {
            term: name for term, name in zip(rule.head.args, atom.args, strict=True) if is_variable(term)
        }
        if substitute(rule.head, binding) != atom:
            return None
        if any(binding[v.name] not in self._model.objects.of(v.types) for v in rule.variables):
            return None
        body, cycle = substitute(rule.body, binding), self._model.program.cycles[atom.predicate]
        if not (proving and cycle):
            return body
        return _guarded(body, cycle, str(self._rounds[atom.predicate, *atom.args]))

    def _earlier(self, rows: Iterable[Row]) -> Rows:
        return {row: 1 for row in rows if self._rounds.get(row[1:], inf) < int(row[0])}


def _guarded(formula: Formula, cycle: tuple[str, ...], before: str) -> Formula:
    if isinstance(formula, Atom) and formula.predicate in cycle:
        return And((formula, Atom(_EARLIER, (before, formula.predicate, *formula.args))))
    return with_children(formula, (_guarded(child, cycle, before) for child in children(formula)))


def _plain(formula: Formula) -> Formula:
    """Undoes `_guarded`."""
    match formula:
        case And((atom, Atom(predicate))) if predicate == _EARLIER:
            return atom
    return with_children(formula, map(_plain, children(formula)))


def _names(formula: Exists) -> set[str]:
    return {variable.name for variable in formula.variables}


def _is_other_case(formula: Formula) -> bool:
    """Whether a branch is for other objects, as its equations say. That it fails is no news."""
    equations = (part for part in conjuncts(formula) if isinstance(part, Atom) and part.predicate == EQUALS)
    return any(len(set(equation.args)) == 2 for equation in equations)


def _names_an_object(formula: Formula) -> bool:
    return any(not is_variable(arg) for atom, _ in signed_atoms(formula) for arg in atom.args)
