# Bombini et al. 2009, figures 2 and 3: ten unbroken hunts on a grid of 4 by 4, as long as the paper's.
# The paper does not give its teacher's strategy. The test, on 10 by 10, is not in the paper.
# One hunt may never show a predator that sees neither wall nor prey, so there are also shorter ones.
title: Imitating a predator
study: imitation
learners: [strict, default]
tasks:
  - {name: one hunt, simulator: predator-prey, settings: {size: 4, captures: 500}}
  - {name: hunts of 5 captures, simulator: predator-prey, settings: {size: 4, captures: 5}}
parameters:
  observations: 322
  larger: size=10 captures=1000
  test-tasks: 4
  test-steps: 300
seeds: 10
plots:
  - {measure: errors, x: observation}
  - {measure: accuracy, x: observation}
  - {measure: clauses}
  - {measure: revisions}
  - {measure: generalisations}
  - {measure: specialisations}
  - {measure: reward}
  - {measure: teachers_reward}
paper:
  - {measure: errors, value: 17, at: {task: one hunt, learner: strict, observation: 322}}
  - {measure: revisions, value: 17, at: {task: one hunt, learner: strict}}
  - {measure: clauses, value: 9.4, at: {task: one hunt, learner: strict}}
  - {measure: generalisations, value: 14.8, at: {task: one hunt, learner: strict}}
  - {measure: specialisations, value: 2.2, at: {task: one hunt, learner: strict}}
quick:
  seeds: 3
