"""Repairing rules by the smallest edit that the evidence of plans allows.

Start at `repair.refine`, which gathers the evidence, runs the search and writes the report.

What the plans say:
    constraints        what one plan says about conditions in its states
    switches      further constraints, about conditional effects that the rules decide
    testimony     a plan with its constraints, or the reason why no rules can explain it
    runs          the states along the plans of a problem, under any rules
    evidence      a case: the plans of a problem, packed to test rules quickly

The search, from the outside in:
    search        which candidate is expanded next
    expansion     which families of edits are tried on it, and when to stop
    moves         the families
    race          which of a family's proposals are worth keeping
    trials        a candidate, its loss on a case, and the clock of work
    fits          the candidates that explain the plans, and the best of them

How the families make their proposals:
    points         the places in the rules where an edit can go
    edits         dropping, negating, rewording and mirroring what is there
    additions     adding one literal
    composer      writing a whole rule, case or exception
    synthesis     the beam that grows its body
    closures      recursive steps to start from, and invented helpers
    holes         scoring all literals at one place in a single evaluation
    vocabulary    the literals that are well typed at a place

What a repair costs:
    changes       a candidate as its differences from the user's rules
    prices        the cost of those
    surprise       traces of faults, whose removal lowers the cost
    likeness      which cases mirror each other
    idioms        which literals go together elsewhere in the domain
    conduct       a surcharge for how a fit behaves on the states

What the user is told:
    report        the edits, each with its cause, and the rivals
    complaints    the unexplained plans, in words
    disagreement  a state on which a rival differs
    tidying       new formulas as a person would write them
"""
