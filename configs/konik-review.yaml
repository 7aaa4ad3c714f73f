# The second mode of Könik and Laird 2006, which the paper describes and does not run.
# With only-failures, the expert is spared the tasks that the agent does alone.
title: Reviews and demonstrations, by the budget of annotations
study: goals
learners: [demonstrations, reviews]
tasks:
  - {simulator: building}
parameters:
  only-failures: [false, true]
  budgets: [10, 20, 30, 40, 50, 60]
  more-tasks: 40
  test-variants: [rooms=20]
  test-tasks: 20
seeds: 6
plots:
  - {measure: efficient, x: budget, panels: only-failures}
quick:
  parameters: {only-failures: true, budgets: [10, 20], more-tasks: 5, test-tasks: 5}
  seeds: 1
