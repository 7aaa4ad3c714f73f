"""Changing the user's own text where a domain has changed. `pddl.rewrite` is the way in."""
