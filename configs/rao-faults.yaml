# Rao et al. 2010, figure 6, on the bundled domains: faults of one kind are seeded in the true rules.
# From two faults on, `refine` often searches until the time limit, so its scores can vary with the machine.
title: Scores against the number of faults of each kind
study: faults
learners: [refine, fodrl, focl, foil]
tasks: [power-grid, access-control, cargo-ship]
parameters:
  kind: [missing-rule, extra-rule, missing-literal, extra-literal]
  faults: [1, 2, 3, 4]
  problems: 6
  time-limit: 10
seeds: 3
plots:
  - {measure: accuracy, x: faults, panels: [task, kind]}
  - {measure: f1, x: faults, panels: [task, kind]}
quick:
  tasks: [power-grid]
  parameters: {faults: [0, 1], problems: 4}
  seeds: 1
