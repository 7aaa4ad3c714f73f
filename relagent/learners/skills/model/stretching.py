"""Skills for the cases that training did not show, for use where the learned ones stall.

A learned skill starts only where those parts of a precondition hold that happened to hold when it was
learned, so a precondition of n parts may take 2^n skills. A stretched skill has all the parts as subgoals.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from relagent.learners.skills.model.program import Skill
from relagent.logic.formulas import Atom, Formula, Not
from relagent.planning.ways import Way


def stretched(way: Way, learned: Sequence[Skill], is_achievable: Callable[[Formula], bool]) -> Skill:
    """The subgoals of the `learned` skills for the same head come first, in the order of the longest."""
    known = (part for skill in sorted(learned, key=lambda s: -len(s.subgoals)) for part in skill.subgoals)
    parts = dict.fromkeys((*filter(way.parts.__contains__, known), *way.parts))
    subgoals = tuple(part for part in parts if isinstance(part, Atom | Not) and is_achievable(part))
    return Skill(way.head, way.variables, tuple(part for part in way.parts if part not in subgoals), subgoals)
