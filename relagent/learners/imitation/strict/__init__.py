"""The learner of Bombini et al. (2009). Start at `iil`, which has the paper's loop and the departures.

The loop keeps each example (`situations`) in a `history`. It revises a `theory` of `clauses` by
`generalisation` and `specialisation`, and `rules` writes that theory as a policy.
"""
