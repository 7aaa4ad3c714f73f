"""Skills for what no fixed list of subgoals achieves: a `forall`, or that a derived atom be false.

Each removes one counterexample, and the interpreter takes it up again while the goal is unmet. For "all doors
are shut": where ?d is a door and is not shut, achieve that it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from relagent.learners.skills.model.program import Literal, Skill
from relagent.logic.formulas import (
    And,
    Atom,
    Exists,
    Forall,
    Formula,
    Not,
    Or,
    Variable,
    children,
    conjuncts,
    fresh_name,
    negate,
    negation_normal,
    substitute,
)


def is_universal(formula: Formula) -> bool:
    """Whether it says something of all objects, as `not exists` does too."""

    def has_forall(part: Formula) -> bool:
        return isinstance(part, Forall) or any(map(has_forall, children(part)))

    return has_forall(negation_normal(formula))


def skills_against_counterexamples(
    head: Literal, variables: Sequence[Variable], wanted: Formula, is_achievable: Callable[[Formula], bool]
) -> Iterator[Skill]:
    """One for each literal in the `wanted` formula that acting can make true."""

    def within(part: Formula, variables: tuple[Variable, ...], start: tuple[Formula, ...]) -> Iterator[Skill]:
        if isinstance(part, Atom | Not):
            if is_achievable(part):
                yield Skill(head, variables, tuple(dict.fromkeys((*start, negate(part)))), (part,))
        elif isinstance(part, And):
            for own in part.parts:
                yield from within(own, variables, start)
        elif isinstance(part, Or):
            for own in part.parts:
                others = Or(tuple(other for other in part.parts if other is not own))
                yield from within(own, variables, (*start, *conjuncts(negation_normal(Not(others)))))
        elif isinstance(part, Exists | Forall):
            names = {}
            for variable in part.variables:
                names[variable.name] = fresh_name(variable.name, [own.name for own in variables])
                variables = (*variables, Variable(names[variable.name], variable.types))
            body = substitute(part.body, names)
            if isinstance(part, Exists):  # there is no witness yet, and this one can become one
                fixed = (
                    own for own in conjuncts(body) if isinstance(own, Atom | Not) and not is_achievable(own)
                )
                start = (*start, Not(part), *fixed)
            yield from within(body, variables, start)

    return within(negation_normal(wanted), tuple(variables), ())
