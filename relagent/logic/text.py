"""Rules and formulas as text for people: `lit(?r: room) if switched-on(?r) and not broken(?r)`."""

from __future__ import annotations

from collections.abc import Iterable
from textwrap import wrap

from relagent.logic.formulas import (
    EQUALS,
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
    Variable,
    children,
)

_WIDTH = 100
_INDENT = "    "


def rules_text(rules: Iterable[Rule]) -> str:
    """The rules, grouped by predicate, with a blank line between groups."""
    groups: dict[str, list[str]] = {}
    for rule in rules:
        groups.setdefault(rule.head.predicate, []).append(rule_text(rule))
    return "\n\n".join("\n".join(group) for group in groups.values())


def rule_text(rule: Rule) -> str:
    undeclared = {variable.name: _declaration(variable) for variable in rule.variables}
    head = _atom(Atom(rule.head.predicate, tuple(undeclared.pop(arg, arg) for arg in rule.head.args)))
    line = f"{head} if {formula_text(rule.body)}"
    if len(line) <= _WIDTH:
        return line
    return "\n".join([f"{head} if", *_indented(_lines(rule.body, _WIDTH - len(_INDENT)))])


def formula_text(formula: Formula) -> str:
    """On one line. A quantifier reaches to the end of the line or of the brackets around it."""
    formula = _bare(formula)
    if isinstance(formula, Atom):
        return _atom(formula)
    if isinstance(formula, Not):
        body = _bare(formula.body)
        if isinstance(body, Atom) and body.predicate == EQUALS:
            return " != ".join(body.args)
        return f"not {_operand(body)}"
    if isinstance(formula, Exists | Forall):
        return f"{_quantifier(formula)} {formula_text(formula.body)}"
    if not children(formula):
        return "true" if isinstance(formula, And) else "false"
    return f" {_connective(formula)} ".join(map(_operand, children(formula)))


def _lines(formula: Formula, width: int) -> list[str]:
    formula = _bare(formula)
    line = formula_text(formula)
    if len(line) <= width or (_is_simple(formula) and not isinstance(formula, Not)):
        return [line]
    if isinstance(formula, Exists | Forall):
        # Lines may break between declarations only, so the spaces within one are hidden meanwhile.
        words = _quantifier(formula).replace(": ", ":\0")
        opening = wrap(
            words,
            max(width, 40),
            subsequent_indent=2 * _INDENT,
            break_long_words=False,
            break_on_hyphens=False,
        )
        body = _indented(_lines(formula.body, width - len(_INDENT)))
        return [*(line.replace("\0", " ") for line in opening), *body]
    if isinstance(formula, Not):
        return (
            [line] if isinstance(_bare(formula.body), Atom) else _operand_lines("not ", formula.body, width)
        )
    return [
        line
        for position, part in enumerate(children(formula))
        for line in _operand_lines(f"{_connective(formula)} " if position else "", part, width)
    ]


def _operand_lines(prefix: str, formula: Formula, width: int) -> list[str]:
    line = prefix + _operand(formula)
    if len(line) <= width:
        return [line]
    if _is_simple(_bare(formula)):
        first, *rest = _lines(formula, width - len(prefix))
        return [prefix + first, *rest]
    return [f"{prefix}(", *_indented(_lines(formula, width - len(_INDENT))), ")"]


def _operand(formula: Formula) -> str:
    return formula_text(formula) if _is_simple(_bare(formula)) else f"({formula_text(formula)})"


def _is_simple(formula: Formula) -> bool:
    return isinstance(formula, Atom | Not) or not children(formula)


def _bare(formula: Formula) -> Formula:
    """Without the connectives that join nothing and the quantifiers that bind nothing."""
    if isinstance(formula, And | Or) and len(formula.parts) == 1:
        return _bare(formula.parts[0])
    if isinstance(formula, Exists | Forall) and not formula.variables:
        return _bare(formula.body)
    return formula


def _connective(formula: Formula) -> str:
    return "implies" if isinstance(formula, Imply) else "and" if isinstance(formula, And) else "or"


def _quantifier(formula: Exists | Forall) -> str:
    word = "some" if isinstance(formula, Exists) else "all"
    return f"for {word} {', '.join(map(_declaration, formula.variables))},"


def _declaration(variable: Variable) -> str:
    return variable.name if variable.types == (OBJECT,) else f"{variable.name}: {'|'.join(variable.types)}"


def _atom(atom: Atom) -> str:
    if atom.predicate == EQUALS:
        return " = ".join(atom.args)
    return f"{atom.predicate}({', '.join(atom.args)})" if atom.args else atom.predicate


def _indented(lines: Iterable[str]) -> list[str]:
    return [_INDENT + line for line in lines]
