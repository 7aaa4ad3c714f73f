"""Accepting a domain or problem as our model, as a path, or as an object of the `pddl` package.

That package's objects are turned into PDDL text and read, so they get the checks that a file gets.
Its own printer will not do: it loses the types in a rule's head. Its sets are sorted on the way.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from relagent.errors import InputError
from relagent.files import Source
from relagent.logic.formulas import OBJECT, parenthesised
from relagent.pddl.layout import type_name
from relagent.pddl.model import Domain, Problem
from relagent.pddl.reader import parse_domain, parse_problem, read_domain, read_problem


def as_domain(domain: object) -> Domain:
    """A domain from a path, from a domain of the `pddl` package, or from one of ours."""
    if isinstance(domain, Domain):
        return domain
    if isinstance(domain, str | os.PathLike):
        return read_domain(os.fspath(domain))
    _check_foreign(domain, "Domain")
    # The text is ours, so there is no layout of the user's to keep.
    return replace(parse_domain(Source("<pddl.Domain>", _domain(domain))), source=None)


def as_problem(problem: object, domain: Domain) -> Problem:
    """A problem from a path, from a problem of the `pddl` package, or from one of ours."""
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, str | os.PathLike):
        return read_problem(os.fspath(problem), domain)
    _check_foreign(problem, "Problem")
    return parse_problem(Source("<pddl.Problem>", _problem(problem)), domain)


def _check_foreign(value: object, kind: str) -> None:
    if not any((cls.__module__, cls.__name__) == ("pddl.core", kind) for cls in type(value).__mro__):
        wanted = f"a path, a relagent {kind} or a pddl.core.{kind}"
        raise InputError(f"expected {wanted}, found a value of type {type(value).__name__}")


def _domain(domain: Any) -> str:
    rules = (
        parenthesised(":derived", _skeleton(rule.predicate), _formula(rule.condition))
        for rule in domain.derived_predicates
    )
    sections = [
        parenthesised(":requirements", *sorted(map(str, domain.requirements))),
        parenthesised(
            ":types", *sorted(f"{name} - {parent or OBJECT}" for name, parent in domain.types.items())
        ),
        parenthesised(":constants", *sorted(_typed(domain.constants))),
        parenthesised(":predicates", *sorted(map(_skeleton, domain.predicates))),
        parenthesised(":functions", *sorted(map(_skeleton, domain.functions))),
        *sorted(rules),
        *sorted(map(_action, domain.actions)),
    ]
    return parenthesised(
        "define", parenthesised("domain", domain.name), *(f"\n{section}" for section in sections)
    )


def _problem(problem: Any) -> str:
    sections = [
        parenthesised(":domain", problem.domain_name),
        parenthesised(":objects", *sorted(_typed(problem.objects))),
        parenthesised(":init", *sorted(f"\n{_formula(fact)}" for fact in problem.init)),
        parenthesised(":goal", _formula(problem.goal)),
    ]
    if problem.metric is not None:
        sections.append(parenthesised(":metric", problem.metric.optimization, problem.metric.expression))
    return parenthesised(
        "define", parenthesised("problem", problem.name), *(f"\n{section}" for section in sections)
    )


def _action(action: Any) -> str:
    fields = [":parameters", parenthesised(*_typed(action.parameters))]
    for keyword, formula in ((":precondition", action.precondition), (":effect", action.effect)):
        # The package reads `()` as an `or` of nothing.
        if formula is not None and not (type(formula).__name__ == "Or" and not formula.operands):
            fields += [keyword, _formula(formula)]
    return parenthesised(":action", action.name, *fields)


def _formula(formula: Any) -> str:
    from pddl.logic import base, effects

    if isinstance(formula, base.QuantifiedCondition | effects.Forall):
        keyword = "exists" if isinstance(formula, base.ExistsCondition) else "forall"
        body = formula.effect if isinstance(formula, effects.Forall) else formula.condition
        return parenthesised(keyword, parenthesised(*sorted(_typed(formula.variables))), _formula(body))
    if isinstance(formula, effects.When):
        return parenthesised("when", _formula(formula.condition), _formula(formula.effect))
    if isinstance(formula, base.Not):
        return parenthesised("not", _formula(formula.argument))
    if isinstance(formula, base.And | base.Or | base.Imply):
        return parenthesised(type(formula).__name__.lower(), *map(_formula, formula.operands))
    return str(formula)


def _skeleton(atom: Any) -> str:
    return parenthesised(atom.name, *_typed(atom.terms))


def _typed(terms: Iterable[Any]) -> list[str]:
    return [f"{term} - {type_name(tuple(sorted(term.type_tags)) or (OBJECT,))}" for term in terms]
