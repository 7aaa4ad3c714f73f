"""Reading traces, from a file or a stream, in each dialect. `pddl.traces` has the model."""
