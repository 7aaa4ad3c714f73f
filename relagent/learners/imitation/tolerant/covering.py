"""Rules for a teacher who chooses freely: a beam search for the one that best explains what is left."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, product
from math import inf

from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.tolerant.examples import Examples, Fit
from relagent.logic.evaluator import Table
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Formula,
    Not,
    Variable,
    conjunction,
    conjuncts,
    fresh_name,
)

_BEAM = 4
_OPENERS = 6  # literals that gain nothing yet, but bring in an object to say more about
_DEPTH = 4
_MOST_NEW_VARIABLES = 3
_MOST_OF_A_PREDICATE = 150
_MOST_RULES = 16
_MOST_ROWS = 4000
_ROUNDS_WITH_SPARES = 6
_MOST_SPARE = 110


@dataclass(frozen=True)
class Draft:
    action: str
    variables: tuple[Variable, ...]  # the action's parameters, then the others
    literals: tuple[Formula, ...]
    bindings: Table
    proposals: Table


def cover(
    examples: Examples,
    literal_prices: Sequence[float],
    hints: Sequence[PolicyRule] = (),
    deadline: float = inf,
) -> tuple[list[list[PolicyRule]], list[PolicyRule]]:
    """A policy for each price, which is the bits that a literal has to save; and rules that came close.

    `hints` are rules from elsewhere, which compete with those that the search finds.
    """
    children, close = _Children(examples, hints), list[Draft]()
    policies = [_cover(examples, children, price, deadline, close) for price in literal_prices]
    spare = dict.fromkeys(
        _rule(examples, draft) for draft in sorted(close, key=lambda draft: len(draft.literals))
    )
    return [[_rule(examples, draft) for draft in policy] for policy in policies], [*spare][:_MOST_SPARE]


def _rule(examples: Examples, draft: Draft) -> PolicyRule:
    return PolicyRule("", draft.variables, conjunction(draft.literals), _call(examples, draft.action))


def _cover(
    examples: Examples, children: _Children, literal_price: float, deadline: float, close: list[Draft]
) -> list[Draft]:
    """A rule is judged on what those before it leave unexplained, and so comes after them."""
    left, found = examples.everywhere, list[Draft]()

    def merit(draft: Draft) -> tuple[float, Fit]:
        fit = examples.fit(draft.action, draft.proposals, left)
        return fit.gain - literal_price * sum(map(_weight, draft.literals)), fit

    while left and len(found) < _MOST_RULES:
        best: tuple[float, Fit, Draft] | None = None
        for action in examples.domain.actions:
            beam = [children.root(action)]
            seen = [(*merit(beam[0]), beam[0])]
            for _ in range(_DEPTH if seen[0][1].hits else 0):
                # Past the deadline, the rules that need no search still complete the policy.
                beam = beam if time.monotonic() < deadline else []
                scored = [(*merit(child), child) for draft in beam for child in children.of(draft)]
                scored = sorted((entry for entry in scored if entry[1].hits), key=lambda entry: -entry[0])
                seen += scored[:1]
                if len(found) < _ROUNDS_WITH_SPARES:
                    # A rule that says what is there carries over to larger tasks best.
                    plain = [d for _, _, d in scored if all(isinstance(part, Atom) for part in d.literals)]
                    close += [*plain[:3], *(draft for _, _, draft in scored[:1])]
                beam = _promising(scored, beam)
            hinted = sorted(
                ((*merit(d), d) for d in children.hints if d.action == action), key=lambda e: -e[0]
            )
            seen += hinted
            close += [draft for _, fit, draft in hinted[:2] if fit.hits and len(found) < _ROUNDS_WITH_SPARES]
            best = max([*seen, *([best] if best else [])], key=lambda e: e[0] if e[1].hits else -inf)
        if best is None or not best[1].hits:
            break
        _, fit, draft = best
        found.append(draft)
        left ^= fit.hits
    return found


def _promising(scored: Sequence[tuple[float, Fit, Draft]], parents: Sequence[Draft]) -> list[Draft]:
    distinct: dict[tuple[int, int, float], Draft] = {}
    for _, fit, draft in scored:
        distinct.setdefault((fit.fires, fit.hits, fit.gain), draft)
    fewest = min((len(parent.variables) for parent in parents), default=0)
    opening = (entry for entry in scored if len(entry[2].variables) > fewest and _opens(entry[2]))
    openers = sorted(opening, key=lambda entry: -entry[1].hits.bit_count())[:_OPENERS]
    chosen = [*islice(distinct.values(), _BEAM), *(draft for _, _, draft in openers)]
    return list({frozenset(draft.literals): draft for draft in chosen}.values())


def _opens(draft: Draft) -> bool:
    last = draft.literals[-1]
    return isinstance(last, Atom) and draft.variables[-1].name in last.args


def _weight(literal: Formula) -> float:
    """An open goal is the likeliest reason for an action, and the absence of a thing the least."""
    if isinstance(literal, Not):
        return 1.5 if isinstance(literal.body, Exists) else 1.2
    return (
        0.8
        if isinstance(literal, Atom) and literal.predicate.startswith("open") and ":" in literal.predicate
        else 1.0
    )


def _call(examples: Examples, action: str) -> Atom:
    return Atom(action, tuple(parameter.name for parameter in examples.domain.actions[action].parameters))


class _Children:
    """Each draft with one more literal. They do not depend on what is left to explain, so they are kept."""

    def __init__(self, examples: Examples, hints: Sequence[PolicyRule]) -> None:
        self._examples, self._domain = examples, examples.domain
        self.hints = []
        for rule in hints:
            table = examples.proposals(rule)
            self.hints.append(
                Draft(rule.action.predicate, rule.variables, conjuncts(rule.condition), table, table)
            )
        self._known: dict[tuple[str, tuple[Formula, ...]], list[Draft]] = {}

    def root(self, action: str) -> Draft:
        table = Table(_call(self._examples, action).args, self._examples.available[action])
        return Draft(action, self._domain.actions[action].parameters, (), table, table)

    def of(self, draft: Draft) -> list[Draft]:
        key = draft.action, draft.literals
        if key not in self._known:
            self._known[key] = list(self._extended(draft)) if len(draft.bindings.rows) <= _MOST_ROWS else []
        return self._known[key]

    def _extended(self, draft: Draft) -> Iterator[Draft]:
        model, columns = self._examples.model, draft.proposals.columns
        given = {*draft.literals, *conjuncts(self._domain.actions[draft.action].precondition)}
        room = len(columns) + _MOST_NEW_VARIABLES - len(draft.variables)
        for atom, new in self._atoms(draft.variables):
            if atom in given or not (holds := model.solve(atom, draft.bindings, new)).rows:
                continue
            options: list[tuple[Formula, tuple[Variable, ...], Table]] = []
            if len(new) <= room and (new or holds.rows != draft.bindings.rows):
                options.append((atom, new, holds))
            absent = Not(Exists(new, atom) if new else atom)
            if (fails := model.solve(absent, draft.bindings)).rows:
                options.append((absent, (), fails))
            for literal, added, table in options:
                proposals = table if table.columns == columns else model.solve(And(), table, wanted=columns)
                yield Draft(
                    draft.action, (*draft.variables, *added), (*draft.literals, literal), table, proposals
                )

    def _atoms(self, variables: Sequence[Variable]) -> Iterator[tuple[Atom, tuple[Variable, ...]]]:
        """Over known variables, constants and new variables. A relation names at least one known."""
        domain = self._domain
        for predicate in self._examples.predicates:
            choices, taken = [], [variable.name for variable in variables]
            for parameter in domain.predicates[predicate.rpartition(":")[2]]:
                taken.append(fresh_name(parameter.name, taken))
                kinds = [(t,) for t in domain.types if domain.is_subtype((t,), parameter.types)]
                choices.append(
                    [
                        *(v.name for v in variables if self._overlap(v, parameter)),
                        *(
                            c
                            for c, own in domain.constants.items()
                            if domain.is_subtype(own, parameter.types)
                        ),
                        *(Variable(taken[-1], kind) for kind in dict.fromkeys([parameter.types, *kinds[:4]])),
                    ]
                )
            for args in islice(product(*choices), _MOST_OF_A_PREDICATE):
                new = tuple(arg for arg in args if isinstance(arg, Variable))
                names = tuple(arg.name if isinstance(arg, Variable) else str(arg) for arg in args)
                if len(set(names)) == len(names) and (
                    len(new) < len(args) or len(args) <= 1 or ":" in predicate
                ):
                    yield Atom(predicate, names), new
        for position, variable in enumerate(variables):
            others = (other.name for other in variables[:position] if self._overlap(other, variable))
            constants = (c for c, own in domain.constants.items() if domain.is_subtype(own, variable.types))
            yield from ((Atom(EQUALS, (variable.name, term)), ()) for term in (*others, *constants))

    def _overlap(self, one: Variable, other: Variable) -> bool:
        return self._domain.is_subtype(one.types, other.types) or self._domain.is_subtype(
            other.types, one.types
        )
