"""Many similar conjunctions, asked of one state together (Blockeel et al. 2000).

Queries that begin alike share the joins of their beginning. Their last literals are not asked one by one:
each fact of the state is looked at once, and says which of them it satisfies.

`logic.packs` is the counterpart for single literals over many states.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from relagent.ilp.clause import Conjunction
from relagent.logic.evaluator import Model
from relagent.logic.formulas import EQUALS, Formula, Variable, atom_of, atom_over, free_variables
from relagent.logic.normal import TEST
from relagent.logic.relations import Row, Rows

Signatures = Mapping[str, Sequence[Variable]]

_MOST_PATTERNS = 2_000  # remembered for one predicate at one place in a pack


class QueryPack:
    """Queries over the same `columns`. `signatures` has the parameters of their predicates."""

    def __init__(
        self, columns: tuple[str, ...], queries: Sequence[Conjunction], signatures: Signatures
    ) -> None:
        self.queries = queries
        self._signatures = signatures
        self._root = _Branch(columns)
        for number, query in enumerate(queries):
            self._add(query, 1 << number)

    def answers(self, model: Model, rows: Iterable[Row]) -> int:
        """Bit i says whether query i holds, in a model of one state, under any of the bindings."""
        return self._root.answers(model, dict.fromkeys(rows, 1), _Facts(model, self._signatures))

    def _add(self, query: Conjunction, bit: int) -> None:
        branch, declared = self._root, {variable.name: variable for variable in query.variables}
        for position, part in enumerate(query.literals, 1):
            new = tuple(declared.pop(name) for name in free_variables(part) if name in declared)
            if position == len(query.literals) and self._shows_in_one_fact(part, new):
                branch.end_with(part, new, bit)
                return
            if (join := Conjunction(new, (part,))) not in branch.joins:
                branch.joins[join] = _Branch((*branch.columns, *(variable.name for variable in new)))
            branch = branch.joins[join]
        branch.complete |= bit

    def _shows_in_one_fact(self, part: Formula, new: Sequence[Variable]) -> bool:
        """Whether it is a literal whose new variables, if any, may be whatever the fact has there."""
        atom = atom_of(part)
        if atom is None or (new and (atom is not part or atom.predicate == EQUALS)):
            return False
        return all(
            atom.args.count(variable.name) == 1
            and self._signatures[atom.predicate][atom.args.index(variable.name)].types == variable.types
            for variable in new
        )


class _Facts(dict[str, Iterable[Row]]):
    """Of each predicate, computed ones included, when first needed."""

    def __init__(self, model: Model, signatures: Signatures) -> None:
        self._model, self._signatures = model, signatures

    def __missing__(self, predicate: str) -> Iterable[Row]:
        if predicate[0] == TEST:
            parameters = self._signatures[predicate]
            atom = atom_over(predicate, parameters)
            self[predicate] = self._model.solve(atom, unknown=parameters).rows
        else:
            self[predicate] = self._model.facts(predicate)
        return self[predicate]


class _Endings(dict[tuple[int | None, ...], int]):
    """The last literals on one predicate. From which terms a fact's objects are, to the literals it meets."""

    def __init__(self) -> None:
        self.literals: list[tuple[tuple[int, ...], int]] = []  # each argument's term, 0 if new; and the bit

    def __missing__(self, pattern: tuple[int | None, ...]) -> int:
        if len(self) >= _MOST_PATTERNS:
            self.clear()
        self[pattern] = sum(
            bit
            for terms, bit in self.literals
            if all(not term or term & (present or 0) for term, present in zip(terms, pattern, strict=True))
        )
        return self[pattern]


class _Branch:
    """The queries that share a beginning, which has bound the `columns`."""

    def __init__(self, columns: tuple[str, ...]) -> None:
        self.columns = columns
        self.joins: dict[Conjunction, _Branch] = {}
        self.complete = 0  # the queries that ask nothing more
        self._terms = {name: 1 << number for number, name in enumerate(columns)}
        self._constants: dict[str, int] = {}
        self._endings: dict[str, _Endings] = {}
        self._negated = 0

    def end_with(self, literal: Formula, new: Sequence[Variable], bit: int) -> None:
        atom = atom_of(literal)
        assert atom is not None
        unbound = [variable.name for variable in new]
        for term in atom.args:
            if term not in self._terms and term not in unbound:
                self._constants[term] = self._terms[term] = 1 << len(self._terms)
        terms = tuple(0 if term in unbound else self._terms[term] for term in atom.args)
        self._endings.setdefault(atom.predicate, _Endings()).literals.append((terms, bit))
        self._negated |= bit * (atom is not literal)

    def answers(self, model: Model, rows: Rows, facts: _Facts) -> int:
        found = self.complete
        for row in rows if self._endings else ():
            found |= self._met(row, facts) ^ self._negated
        for join, branch in self.joins.items():
            if longer := join.extend(model, self.columns, rows):
                found |= branch.answers(model, longer, facts)
        return found

    def _met(self, row: Row, facts: _Facts) -> int:
        terms = self._constants.copy()
        for number, name in enumerate(row):
            terms[name] = terms.get(name, 0) | 1 << number
        met, terms_of = 0, terms.get
        for predicate, endings in self._endings.items():
            if predicate == EQUALS:
                for same in terms.values():
                    met |= endings[same, same]
            else:
                for fact in facts[predicate]:
                    met |= endings[tuple(map(terms_of, fact))]
        return met
