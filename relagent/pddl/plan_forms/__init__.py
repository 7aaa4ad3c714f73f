"""The forms in which plans come: steps on lines, planners' logs and JSON. `pddl.plans` chooses among them."""
