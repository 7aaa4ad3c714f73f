"""FOCL (Pazzani and Kibler 1992): FOIL, whose candidates also include operationalised parts of a theory.

To operationalise an atom is to expand it by the given rules until only basic conditions are left. FOCL cannot
expand recursion, so each alternative of a rule that leads back to its own head is left out; the base cases
stay. The original follows the best rule at each level, while here the whole expansions compete, which can
only find a higher gain. The program that Rao et al. ran used no theory at all where it had recursion.

The main loop is in `covering`, which with `specialise` lists the departures that all three learners share.
"""

from __future__ import annotations

from collections.abc import Sequence, Set

from relagent.learners.derived.covering import Strategy
from relagent.learners.derived.rule_graph import RuleGraph
from relagent.logic.formulas import Rule
from relagent.logic.strata import stratify

_MOST_LEVELS = 6  # the expansion ends by itself, but can double at each level


def non_recursive_part(given: Sequence[Rule], _learned: Sequence[Rule], derived: Set[str]) -> RuleGraph:
    cycles = {
        name: set(component.predicates) for component in stratify(given) for name in component.predicates
    }
    return RuleGraph(given, derived, _MOST_LEVELS, barred=cycles)


FOCL = Strategy(theory=non_recursive_part, names_learned=True, takes_turns=False)
