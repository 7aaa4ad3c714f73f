"""Laying out a generated problem as a person would write it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

_WIDTH = 90

Groups = Sequence[Sequence[str]]


def problem_text(
    name: str, domain: str, objects: Mapping[str, Sequence[str]], init: Groups, goal: Groups
) -> str:
    """`objects` holds the names of each type. Each group of facts or goals starts a line."""
    declarations = [[*names, "-", kind] for kind, names in objects.items() if names]
    return (
        f"(define (problem {name})\n  (:domain {domain})\n"
        f"  (:objects\n{_rows(declarations)})\n"
        f"  (:init\n{_rows(init)})\n"
        f"  (:goal (and\n{_rows(goal)})))\n"
    )


def _rows(groups: Groups) -> str:
    """Each group on lines of its own, broken only between its items."""
    rows = []
    for group in filter(None, groups):
        rows.append(f"    {group[0]}")
        for item in group[1:]:
            if len(rows[-1]) + len(item) < _WIDTH:
                rows[-1] += f" {item}"
            else:
                rows.append(f"    {item}")
    return "\n".join(rows)
