"""The default learner, for a teacher who chooses freely. Start at `imitator`.

`covering` finds rules that fit the teacher's choices (`examples`), among `refinements` of shorter rules and
rules read off the `causal_links` of the teacher's plans. `policy_search` then improves them by rollouts.
"""
