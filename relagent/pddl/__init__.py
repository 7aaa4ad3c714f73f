"""The PDDL model, its readers and its writers."""
