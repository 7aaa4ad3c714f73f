"""FODRL: FOIL, with activation sets in place of derived literals.

It is algorithm 2 of Rao, Jiang, Jiang and Liu, "Learning First-Order Rules for Derived Predicates from Plan
Examples" (2010), and its main loop is in `covering`. The predicates take turns in a queue, and each learned
rule joins the rule graph, so that later rules of any predicate can build on it. Recursion in the theory is
unrolled to a fixed depth, and so what is learned is flat: its bodies name no predicate that is being learned.

Departures from the paper, each explained in the module named:

- The depth is 3. The paper's example uses 2, and its experiments state none.
- A `forall` or a negated derived atom stays as one condition of an activation set (`rule_graph`).
- Only some activation sets are scored in a step, and fewer are pruned (`activation_sets`).
- A rule may stop growing while it still covers negative examples (`specialise`).
- A rule is kept only if it improves the fit, and given rules that fit stay (`covering`).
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
