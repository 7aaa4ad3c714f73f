"""Acting from skills. The `agenda` picks a goal, and `cycle` picks a step for it, by way of the `chooser`."""
