title: Two towers
study: rrl
learners: [tg]
tasks:
  - {name: stack, simulator: blocks, settings: {form: move, blocks: 3}}
parameters:
  episodes: [10, 20]
seeds: 2
plots: {measure: optimal, x: episode, panels: task}
paper: {measure: optimal, value: [0.8, 0.9], at: {learner: tg}}
quick: {seeds: [1]}
