"""Breaking lists into lines as a person would.

A block is a list of lines whose indentation counts from the block's own first column, so
that the writer can place it anywhere and a patch can put the user's own margin before it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from relagent.logic.formulas import (
    OBJECT,
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Rule,
    Types,
    Variable,
    children,
    is_literal,
    is_variable,
)

Block: TypeAlias = list[str]

WIDTH = 100
KEYWORDS: dict[type, str] = {
    And: "and",
    Or: "or",
    Not: "not",
    Imply: "imply",
    Exists: "exists",
    Forall: "forall",
}


def indented(block: Iterable[str], columns: int) -> Block:
    return [" " * columns + line if line else line for line in block]


def closed(block: Block) -> Block:
    return [*block[:-1], block[-1] + ")"]


def after(opening: str, block: Block) -> Block:
    """`block` starting on the line of `opening`, one space behind it."""
    return [f"{opening} {block[0]}", *indented(block[1:], len(opening) + 1)] if block else [opening]


def on_one_line(opening: str, blocks: Sequence[Block], column: int) -> Block | None:
    """The closed list on a single line, if it fits there."""
    line = " ".join([opening, *(block[0] for block in blocks)]) + ")"
    return [line] if column + len(line) <= WIDTH and all(len(block) == 1 for block in blocks) else None


def aligned(opening: str, blocks: Iterable[Block]) -> Block:
    """A closed list with its items under the first."""
    return closed(after(opening, [line for block in blocks for line in block]))


def hanging(opening: str, blocks: Iterable[Block]) -> Block:
    """A closed list with its items on the lines below the opening."""
    return closed([opening, *indented((line for block in blocks for line in block), 2)])


def filled(words: Iterable[str], column: int) -> Block:
    """As many words on each line as fit."""
    lines: Block = []
    for word in words:
        if lines and column + len(lines[-1]) + len(word) + 2 <= WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def type_name(types: Types) -> str:
    return types[0] if len(types) == 1 else f"(either {' '.join(types)})"


def typed_words(terms: Sequence[Variable], closing: Iterable[int] = ()) -> list[str]:
    """The words of a typed list. Neighbours share their type, except after the `closing` positions."""
    ends = set(closing)
    last_typed = max((i for i, term in enumerate(terms) if term.types != (OBJECT,) or i in ends), default=-1)
    words = []
    for position, term in enumerate(terms):
        words.append(term.name)
        if position > last_typed or (not is_variable(term.name) and position not in ends):
            continue
        following = None if position in ends or position == last_typed else terms[position + 1]
        # Before a constant too, or it would take a type from beyond that.
        if not following or following.types != term.types or not is_variable(following.name):
            words += ["-", type_name(term.types)]
    return words


def declaration(name: str, terms: Sequence[Variable]) -> str:
    """`(name ?x ?y - type)`, or with an empty name a bare list of variables."""
    return f"({' '.join([name, *typed_words(terms)]).strip()})"


def head_terms(rule: Rule) -> list[Variable]:
    """The arguments of a rule's head with their types. A constant has none."""
    declared = {variable.name: variable for variable in rule.variables}
    return [declared.get(term, Variable(term)) for term in rule.head.args]


def opening_of(formula: Formula) -> str:
    """What comes before the subformulas."""
    opening = f"({KEYWORDS[type(formula)]}"
    return (
        f"{opening} {declaration('', formula.variables)}" if isinstance(formula, Exists | Forall) else opening
    )


def formula_block(formula: Formula, column: int) -> Block:
    if isinstance(formula, Atom):
        return [str(formula)]
    opening, parts = opening_of(formula), children(formula)
    quantifies = isinstance(formula, Exists | Forall)
    blocks = [formula_block(part, column + (2 if quantifies else len(opening) + 1)) for part in parts]
    # Several parts share a line only if they are all literals, so that the structure shows.
    if (len(parts) == 1 or all(map(is_literal, parts))) and (line := on_one_line(opening, blocks, column)):
        return line
    return hanging(opening, blocks) if quantifies else aligned(opening, blocks)


def rule_opening(rule: Rule) -> str:
    return f"(:derived {declaration(rule.head.predicate, head_terms(rule))}"
