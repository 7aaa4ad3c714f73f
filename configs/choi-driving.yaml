# Choi and Langley 2005, figure 3: cycles to park, over 25 runs. Every cycle of every attempt counts.
# With transfer, trials 1 to 5 are driving-in-segment and 6 to 10 in-rightmost-lane: the cumulative training.
title: Learning to park
study: skills
learners: [transfer, no-transfer, no-learning]
tasks:
  - {simulator: driving, settings: {goal: parked}}
parameters:
  curriculum: [goal=driving-in-segment, goal=in-rightmost-lane]
  training-tasks: 5
  show-training: true
  trials: 15
seeds: 25
plots:
  - {measure: cycles, x: trial}
  - {measure: solver_calls, x: trial}
  - {measure: steps, x: trial}
  - {measure: solved, x: trial}
paper:
  - {measure: cycles, value: 180, at: {learner: no-learning}}
  - {measure: cycles, value: 50, at: {learner: no-transfer, trial: 10}}
quick:
  seeds: 3
