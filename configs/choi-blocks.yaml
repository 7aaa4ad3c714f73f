# Choi and Langley 2005, figure 4: 20 tasks of many blocks, with and without training on 3 to 5 blocks.
# The paper has 500 runs, and no tasks of 100 blocks. There are far fewer runs here, to keep it short.
title: Skills for the blocks world
study: skills
learners: [transfer, no-transfer, no-learning]
tasks:
  - {name: 20 blocks, simulator: blocks, settings: {form: gripper, goal: mixed, blocks: 20}}
  - {name: 30 blocks, simulator: blocks, settings: {form: gripper, goal: mixed, blocks: 30}}
  - {name: 100 blocks, simulator: blocks, settings: {form: gripper, goal: mixed, blocks: 100}}
parameters:
  curriculum: [blocks=3, blocks=4, blocks=5]
  training-tasks: 20
  trials: 20
  skills-alone: [false, true]
seeds: 7
plots:
  - {measure: cycles, x: trial}
  - {measure: solver_calls, x: trial}
  - {measure: steps, x: trial}
  - {measure: solved_so_far, x: trial}
paper:
  - {measure: solved_so_far, value: 0.99, at: {task: 20 blocks, learner: transfer, skills-alone: false, trial: 20}}
  - {measure: solved_so_far, value: 0.99, at: {task: 20 blocks, learner: no-transfer, trial: 20}}
  - {measure: solved_so_far, value: 0.99, at: {task: 30 blocks, learner: transfer, skills-alone: false, trial: 20}}
  - {measure: solved_so_far, value: 0.99, at: {task: 30 blocks, learner: no-transfer, trial: 20}}
quick:
  tasks: [20 blocks]
  seeds: 6
