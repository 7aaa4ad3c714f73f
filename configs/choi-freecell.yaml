# Choi and Langley 2005, figure 5: 20 deals of 20 cards, with and without training on 8 to 16 cards.
# The paper has 300 runs. There are far fewer here, to keep it short.
title: Skills for FreeCell
study: skills
learners: [transfer, no-transfer, no-learning]
tasks:
  - {name: 20 cards, simulator: freecell, settings: {cards: 20}}
parameters:
  # An even deal of so few cards would bury hardly any.
  curriculum: [cards=8 deal=uneven, cards=12 deal=uneven, cards=16 deal=uneven]
  training-tasks: 20
  trials: 20
seeds: 4
plots:
  - {measure: cycles, x: trial}
  - {measure: solver_calls, x: trial}
  - {measure: steps, x: trial}
  - {measure: solved_so_far, x: trial}
paper:
  - {measure: solved_so_far, value: 0.72, at: {learner: transfer}}
  - {measure: solved_so_far, value: 0.39, at: {learner: no-transfer, trial: 1}}
  - {measure: solved_so_far, value: 0, at: {learner: no-learning}}
quick:
  parameters: {training-tasks: 5, trials: 5}
  seeds: 1
