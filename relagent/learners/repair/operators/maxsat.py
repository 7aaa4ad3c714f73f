"""Cheapest hitting sets of conflicts that may be nested formulas, by weighted MaxSAT with PySAT's RC2.

A literal is a variable's number, or its negative. A gate implies its formula, which is all that a required
formula without negated gates needs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

YES, NO = 1, -1  # the literals that are always and never true

_STEPS_IN_A_BIT = 4  # weights are whole numbers, and RC2 is quicker if few of them differ


class Conflicts:
    """Clauses that a solution must satisfy."""

    def __init__(self) -> None:
        self.clauses: list[Sequence[int]] = [[YES]]
        self._last = YES
        self._gates: dict[tuple[bool, tuple[int, ...]], int] = {}
        self._required: set[tuple[int, ...]] = set()

    def variable(self) -> int:
        self._last += 1
        return self._last

    def all_of(self, literals: Iterable[int]) -> int:
        return self._gate(literals, YES)

    def any_of(self, literals: Iterable[int]) -> int:
        return self._gate(literals, NO)

    def require(self, *literals: int) -> bool:
        """That one of them is true. Gives whether this is news."""
        clause = tuple(sorted(set(literals) - {NO})) or (NO,)
        if YES in clause or clause in self._required:
            return False
        self._required.add(clause)
        self.clauses.append(clause)
        return True

    def _gate(self, literals: Iterable[int], neutral: int) -> int:
        inputs = tuple(sorted(set(literals) - {neutral}))
        if -neutral in inputs or len(inputs) < 2:
            return -neutral if -neutral in inputs else inputs[0] if inputs else neutral
        if (key := (neutral == YES, inputs)) not in self._gates:
            gate = self._gates[key] = self.variable()
            self.clauses += [(-gate, each) for each in inputs] if neutral == YES else [(-gate, *inputs)]
        return self._gates[key]

    def cheapest(
        self,
        wishes: Iterable[tuple[Sequence[int], float]],
        few: Sequence[int],
        most: int,
        spend: Callable[[int], None],
    ) -> tuple[set[int], float] | None:
        """The true variables of a solution, and the cost of the `wishes`, which are clauses, that it breaks.

        At most `most` of the variables in `few` are true. `spend` is told of the work, and may raise.
        """
        from pysat.card import CardEnc
        from pysat.examples.rc2 import RC2Stratified
        from pysat.formula import WCNF

        class Solver(RC2Stratified):  # type: ignore[misc]
            def get_core(self) -> None:
                spend(0)
                super().get_core()

        formula = WCNF()
        formula.hard, formula.nv = list(self.clauses), self._last
        if len(few) > most:
            formula.extend(CardEnc.atmost(list(few), most, self._last).clauses)
        for clause, cost in wishes:
            formula.append(list(clause), weight=max(round(cost * _STEPS_IN_A_BIT), 1))
        spend(2 * len(formula.hard))
        with Solver(formula, minz=True) as solver:
            # So told, the solver leaves Ctrl-C to Python.
            model = solver.compute(expect_interrupt=True)
            return (
                None
                if model is None
                else ({each for each in model if each > 0}, solver.cost / _STEPS_IN_A_BIT)
            )
