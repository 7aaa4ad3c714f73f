"""FODRL, FOCL and FOIL, the learners that Rao, Jiang, Jiang and Liu (2010) compare.

They are one algorithm under three strategies, which `fodrl`, `focl` and `foil` state. Start at `covering`.

- `covering` is the outer loop of the paper's algorithm 2, and `fit` keeps track of what is covered.
- `specialise` is its inner loop, which grows one rule. `bindings` has that rule and the gain of a step.
- A step is a `conjunctions.Conjunction`: one of the `literals`, or an activation set that `guidance` picks.
- `rule_graph` finds the activation sets: algorithm 3.

Algorithm 1 makes the examples. It is `gte` in the package above, since all learners are scored on them.
"""
