# Rao et al. 2010, figure 4, on the bundled domains, whose given rules are faulty.
# The paper's ranges are for PSR with single examples held out, so they are only a rough guide here.
title: Learners of derived rules on held-out plans
study: derived
learners: [refine, fodrl, focl, foil, given]
tasks: [power-grid, access-control, cargo-ship]
parameters:
  folds: 3
seeds: 3
plots:
  - measure: accuracy
  - measure: plans_explained
  - measure: f1
paper:
  - {measure: accuracy, value: [0.6, 0.7], at: {learner: fodrl}, label: "the paper, on PSR"}
  - {measure: accuracy, value: [0.5, 0.6], at: {learner: focl}, label: "the paper, on PSR"}
  - {measure: accuracy, value: [0.3, 0.45], at: {learner: foil}, label: "the paper, on PSR"}
quick:
  tasks: [power-grid]
  parameters: {problems: 4, folds: 2, time-limit: 10}
  seeds: 3
