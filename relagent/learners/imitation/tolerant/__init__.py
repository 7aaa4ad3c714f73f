"""The default learner, for a teacher who chooses freely. Start at `imitator`.

`covering` finds rules that fit the `examples`, among `refinements` of shorter rules and the `purposes` of
the teacher's actions. `rehearsal` then improves the policy by acting it out.
"""
