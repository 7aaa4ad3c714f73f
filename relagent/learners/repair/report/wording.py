"""An edit in words."""

from __future__ import annotations

from relagent.learners.repair.edits import Edit
from relagent.learners.repair.report.tidying import tidied
from relagent.learners.repair.theory import CONDITION, EFFECT, Theory, action_of, tested_type
from relagent.logic.formulas import Formula, Or, free_variables
from relagent.logic.paths import at

_LONGEST_QUOTE = 160


def described(edit: Edit, theory: Theory) -> str:
    edit, name = tidied(edit), edit.head
    old, new = _quote(edit.old), _quote(edit.new)
    if edit.number is None:
        invented = " (a new helper)" * (name not in theory.domain.predicates)
        return f"add a rule for {edit.rule.head}{invented}: {new}"
    if edit.new and (types := tested_type(edit.new)):
        return (
            f"in {action_of(name)}, change the type of {free_variables(edit.new)[0]} to {' or '.join(types)}"
        )
    whole = _whole(edit, theory)
    part = "" if name.startswith(EFFECT) else "the case " if edit.junction is Or else "the condition "
    if old and new:
        return f"in {whole}, change {old} to {new}"
    if old:
        return f"in {whole}, drop {part}{old}" if edit.path else f"drop {whole}: {old}"
    there = at(edit.rule.body, edit.path)
    beside = f" beside {_quote(there)}" if type(there) is not edit.junction and edit.path else ""
    return f"in {whole}, add {part}{new}{beside}"


def placed(edit: Edit, theory: Theory) -> str:
    """At length, where two edits would otherwise read the same."""
    path, place = edit.path if edit.old is None else edit.path[:-1], ".".join(str(n + 1) for n in edit.path)
    where = f", at part {place}, in {_quote(at(edit.rule.body, path))}" if place else ""
    new = tidied(edit).new
    return described(edit, theory) + where + (f", in full {new}" if new and _quote(new) != str(new) else "")


def _whole(edit: Edit, theory: Theory) -> str:
    name, action = edit.head, action_of(edit.head)
    if action is None:
        own = [number for number, rule in enumerate(theory.rules) if rule.head.predicate == name]
        return f"rule {own.index(edit.number or 0) + 1} of {name}" if len(own) > 1 else f"the rule of {name}"
    if not name.startswith((CONDITION, EFFECT)):
        return f"the precondition of {action}"
    number = int(name.split(":")[1])
    effect = f"conditional effect {number} of {action}" if number else f"the effect of {action}"
    return f"the condition of {effect}" if name.startswith(CONDITION) else effect


def _quote(formula: Formula | None) -> str:
    text = "" if formula is None else str(formula)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 4] + " ..."
