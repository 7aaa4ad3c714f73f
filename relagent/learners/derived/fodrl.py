"""FODRL (Rao, Jiang, Jiang and Liu 2010): FOIL, with activation sets in place of derived literals.

The predicates take turns in a queue, and each learned rule joins the rule graph, so that later rules of any
predicate can build on it. Recursion in the theory is unrolled to a fixed depth, and so what is learned is
flat: its bodies name no predicate that is being learned. The paper's example uses depth 2 and its experiments
state none. `rule_graph`, `guidance`, `specialise` and `covering` list their departures from the paper.
"""

from __future__ import annotations

from collections.abc import Sequence, Set

from relagent.learners.derived.covering import Strategy
from relagent.learners.derived.rule_graph import RuleGraph
from relagent.logic.formulas import Rule

DEPTH = 3


def growing_graph(given: Sequence[Rule], learned: Sequence[Rule], derived: Set[str]) -> RuleGraph:
    return RuleGraph([*given, *learned], derived, DEPTH)


FODRL = Strategy(theory=growing_graph, names_learned=False, takes_turns=True)
