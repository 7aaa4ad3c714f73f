"""Learning a policy from a teacher, one observation at a time (Bombini et al. 2009)."""
