"""Numeric tests on the attributes of percepts, such as `(> (offset ?lane) -12)`.

To the evaluator a test is a computed predicate. Its name is its own text with numbered gaps for the terms.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import compress, repeat
from math import isfinite, nan
from typing import Any

from relagent.files import as_source
from relagent.logic.evaluator import Test
from relagent.logic.formulas import EQUALS, Atom, Fact, Formula, children, predicates_in, with_children
from relagent.logic.normal import TEST
from relagent.logic.relations import Row, Rows, picker
from relagent.pddl.conditions import ConditionReader, Scope
from relagent.pddl.sexpr import Group, Node, Word, parse
from relagent.pddl.syntax import number

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": lambda a, b: a / b if b else nan}

Values = Mapping[Fact, float]
_Column = Callable[[Values, Sequence[Row]], Iterable[float]]


class NumericConditionReader(ConditionReader):
    """Reads comparisons wherever a condition may stand."""

    def condition(self, node: Node, scope: Scope) -> Formula:
        if isinstance(node, Group) and node.head in COMPARISONS:
            return read_comparison(self, node, scope)
        if isinstance(node, Group) and node.head == EQUALS and any(isinstance(i, Group) for i in node.items):
            raise self.syntax.expected(f"one of {', '.join(COMPARISONS)} between numbers", node.items[0])
        return super().condition(node, scope)


def read_comparison(reader: ConditionReader, group: Group, scope: Scope) -> Atom:
    terms: list[str] = []

    def text(node: Node) -> str:
        if isinstance(node, Word):
            if (value := number(node)) is None or not isfinite(value):
                raise reader.syntax.expected("a number or an attribute such as '(speed ?car)'", node)
            return node.text
        if node.head == "abs" or (node.head == "-" and len(node.items) == 2):
            return f"({node.head} {text(*reader.syntax.operands(node, 'a number'))})"
        if node.head in _ARITHMETIC or node is group:
            sides = reader.syntax.operands(node, "a number", "a second number")
            return f"({node.head} {' '.join(map(text, sides))})"
        attribute = reader.function(node, scope)
        terms.extend(arg for arg in attribute.args if arg not in terms)
        return str(Atom(attribute.predicate, tuple(f"?{terms.index(arg)}" for arg in attribute.args)))

    name = TEST + text(group)
    return Atom(name, tuple(terms))


def comparison_text(atom: Atom) -> str:
    return re.sub(r"\?(\d+)", lambda gap: atom.args[int(gap[1])], atom.predicate.removeprefix(TEST))


def comparison_tree(atom: Atom) -> Group:
    return _tree(comparison_text(atom))


def comparison_infix(atom: Atom) -> str:
    """As in `abs(offset(?lane)) < 2`."""

    def text(node: Node, nested: bool) -> str:
        if isinstance(node, Word):
            return node.text
        if node.head in (*COMPARISONS, *_ARITHMETIC):
            sides = [text(item, node.head in _ARITHMETIC) for item in node.items[1:]]
            joined = f" {node.head} ".join(sides) if len(sides) > 1 else node.head + sides[0]
            return f"({joined})" if nested else joined
        return f"{node.head}({', '.join(text(item, False) for item in node.items[1:])})"

    return text(comparison_tree(atom), False)


def spelt_out(formula: Formula, text: Callable[[Atom], str] | None = None) -> Formula:
    """For writing only: each test becomes an atom that prints as the test was written, or as its `text`."""
    if not isinstance(formula, Atom):
        return with_children(formula, (spelt_out(child, text) for child in children(formula)))
    if formula.predicate[0] != TEST:
        return formula
    return Atom(text(formula) if text else comparison_text(formula)[1:-1])


def tests_in(formulas: Iterable[Formula], values: Callable[[], Values]) -> dict[str, Test]:
    """A test of an attribute that is not perceived is false."""
    names = sorted({name for formula in formulas for name in predicates_in(formula) if name[0] == TEST})
    return {name: partial(_passing, _compiled(_tree(name)), values) for name in names}


@cache
def _tree(name: str) -> Group:
    (tree,) = parse(as_source(name.removeprefix(TEST)))
    assert isinstance(tree, Group)
    return tree


def _passing(comparison: _Column, values: Callable[[], Values], rows: Iterable[Row]) -> Rows:
    listed = list(rows)
    return dict.fromkeys(compress(listed, comparison(values(), listed)), 1)


def _compiled(node: Node) -> _Column:
    """A function that works out the expression for many rows in one call."""
    if isinstance(node, Word):
        constant = float(node.text)
        return lambda values, rows: repeat(constant, len(rows))
    if node.head == "abs" or node.head in _ARITHMETIC or node.head in COMPARISONS:
        sides = list(map(_compiled, node.items[1:]))
        unary = {"abs": abs, "-": operator.neg}
        function: Any = (unary if len(sides) == 1 else {**_ARITHMETIC, **COMPARISONS})[node.head]
        return lambda values, rows: map(function, *[side(values, rows) for side in sides])
    name = (node.head,)
    pick = picker(tuple(int(gap.text[1:]) for gap in node.items[1:] if isinstance(gap, Word)))
    return lambda values, rows: [values.get(name + pick(row), nan) for row in rows]
