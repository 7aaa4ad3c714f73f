"""FODRL, FOCL and FOIL, which learn rules for derived predicates from plans (Rao et al. 2010).

They are one algorithm under three strategies, which `fodrl`, `focl` and `foil` state. Start at `covering`.

| the paper | modules |
|---|---|
| algorithm 1: examples from plans | `gte`, on the `states` along a plan |
| algorithm 2: the outer loop | `covering`; `fit` knows what is covered |
| algorithm 2: the inner loop | `specialise`, by `literals` or `activation_sets`; `bindings` has the gain |
| algorithm 3: activation sets | `rule_graph`, of rules split into `conjunctions` |

`algorithms` has these learners and `repair` by name. `cross_validation` compares them over `folds`, by
`scores`.
"""
