"""Inductive logic programming: what the learners of rules share.

A learner searches the space of `clause` bodies. It steps through that space with a `refinement` operator over
typed `terms`, and scores each clause on `examples`. `beam` searches for one clause, and `covering` for a set
of them. `query_packs` tests many refinements of one clause at once.
"""
