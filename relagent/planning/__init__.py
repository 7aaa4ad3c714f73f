"""Tasks, the effect of actions, and the replay of plans."""
