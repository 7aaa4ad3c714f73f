# Rao et al. 2010, figure 5: `member` from an incomplete theory and from a wrong one.
title: Learning member from examples
study: member
learners: [fodrl, focl, foil, given]
parameters:
  theory: [incomplete, wrong]
  examples: [20, 40, 60, 80, 100, 120]
  folds: 4
seeds: 10
plots:
  - {measure: accuracy, x: examples, panels: theory}
paper:
  - {measure: accuracy, value: 0.95, at: {learner: fodrl, examples: 120}}
  - {measure: accuracy, value: 0.95, at: {learner: focl, examples: 120}}
quick:
  parameters: {theory: incomplete, examples: [20, 60, 120]}
  seeds: 3
