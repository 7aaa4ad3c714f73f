"""Formulas, rules and their evaluator. Nothing here knows of files or of PDDL."""
