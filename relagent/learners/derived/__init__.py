"""Learning and repairing the rules of derived predicates from plans."""
