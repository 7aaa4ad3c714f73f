"""Learning and repairing the rules of derived predicates from plans.

A learner takes a `job.Job` and gives back a `job.Learned`. Start at `algorithms`, which has them by name.

- The learners: `refine` edits the given rules, and `rao` has FODRL, FOCL and FOIL, which write new ones.
- What they share: `targets` says which predicates may change, and `rule_parts` has the pieces of a rule.
- Evidence from plans: `states` follows a plan, and `gte` draws labelled examples from it.
- Comparing learners: `cross_validation`, over `folds` and by `scores`.
- Seeding faults: `mutation` draws `faults`, with `random_formulas`; `detection` asks if plans catch them.
"""
