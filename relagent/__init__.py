"""Learn readable first-order rules and agent programs from plans, traces and experience."""
