"""The body of a clause: literals that hold together, for some values of the variables that it brings in.

The same type is a whole body, one step that extends a body, and the test in a node of a tree.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

from relagent.ilp.terms import linked
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import (
    EQUALS,
    And,
    Atom,
    Exists,
    Formula,
    Variable,
    conjunction,
    for_some,
    free_variables,
)
from relagent.logic.relations import Rows
from relagent.logic.steps import Step


@dataclass(frozen=True)
class Conjunction:
    """For some values of its own `variables`, all `literals` hold. Any other variable is bound outside it.

    A quantified condition, such as a negation with variables of its own, counts as one literal.
    """

    variables: tuple[Variable, ...] = ()
    literals: tuple[Formula, ...] = ()

    @classmethod
    def of(cls, formula: Formula) -> Conjunction:
        """A formula taken apart at its outer `exists` and `and`. Whatever else it has is one literal."""
        if isinstance(formula, Exists):
            inner = cls.of(formula.body)
            if {v.name for v in inner.variables}.isdisjoint(v.name for v in formula.variables):
                return cls(formula.variables + inner.variables, inner.literals)
        if isinstance(formula, And):
            return cls.of(formula.parts[0]) if len(formula.parts) == 1 else cls((), formula.parts)
        return cls((), (formula,))

    def __add__(self, other: Conjunction) -> Conjunction:
        """Both together. A literal that they share stands once."""
        literals = dict.fromkeys(self.literals + other.literals)
        return Conjunction(self.variables + other.variables, tuple(literals))

    @cached_property
    def body(self) -> Formula:
        """The literals as one formula, in which its own variables are free."""
        return conjunction(self.literals)

    @property
    def formula(self) -> Formula:
        """The body under an `exists` for its own variables."""
        return for_some(self.variables, self.body)

    def only(self, literals: Iterable[Formula]) -> Conjunction:
        """These literals, with those of its variables that they use."""
        kept = tuple(literals)
        used = free_variables(And(kept))
        return Conjunction(tuple(v for v in self.variables if v.name in used), kept)

    def without(self, dropped: Container[Formula]) -> Conjunction:
        """Less some literals, and less those that this leaves with an unbound or an unlinked variable."""
        kept = [literal for literal in self.literals if literal not in dropped]
        bound = {arg for c in kept if isinstance(c, Atom) and c.predicate != EQUALS for arg in c.args}
        own = {variable.name for variable in self.variables}
        kept = [literal for literal in kept if bound.issuperset(own.intersection(free_variables(literal)))]
        cut_off = _unlinked(kept, own) - _unlinked(self.literals, own)
        return self.only(literal for literal in kept if cut_off.isdisjoint(free_variables(literal)))

    def generalisations(self) -> Iterator[Conjunction]:
        """The upward refinements: itself less one literal, for each literal in order."""
        for at in range(len(self.literals)):
            yield self.only(self.literals[:at] + self.literals[at + 1 :])

    def extend(self, model: Model, columns: tuple[str, ...], rows: Rows) -> Rows:
        """The bindings under which it holds, with its own variables after the given columns."""
        compiler = model.program.compiler
        known, join = self._compiled.get(compiler, ((), None))
        if join is None or known != columns:
            wanted = (*columns, *(variable.name for variable in self.variables))
            join = compiler.query(self.body, columns, self.variables, wanted)
            self._compiled[compiler] = columns, join
        return join(rows, model)

    @cached_property
    def _compiled(self) -> WeakKeyDictionary[Compiler, tuple[tuple[str, ...], Step]]:
        """The compiler remembers too, but to look a formula up there costs more than a small join."""
        return WeakKeyDictionary()


def _unlinked(literals: Iterable[Formula], own: set[str]) -> set[str]:
    """Those of a conjunction's own variables that no chain of literals joins to an outer one."""
    groups = [set(free_variables(literal)) for literal in literals]
    return own - linked(set().union(*groups) - own, groups)
