# Driessens et al. 2001, figure 7 and table 2: the minimal sample of a split, for the goal unstack.
title: RRL-TG and the minimal sample size
study: rrl
learners: [tg]
tasks:
  - {name: unstack, simulator: blocks, settings: {form: move, goal: unstack}}
parameters:
  variants: [blocks=3, blocks=4, blocks=5]
  test-variants: [blocks=3, blocks=4, blocks=5, blocks=6, blocks=7, blocks=8, blocks=9, blocks=10]
  episodes: 10000
  p-learning: 5000
  min-sample: [50, 400, 1000, 2000]
  declare: >-
    (:count (height ?x - place) (?y - block) (or (= ?x ?y) (above ?x ?y)))
    (:count (blocks) (?x - block) (and))
    (:test (?x - place ?y - block) (< (height ?x) (height ?y)))
    (:test (?x - place) (< (height ?x) 2))
    (:test (?x - place) (< (height ?x) 3))
    (:test (?x - place) (< (- (blocks) (height ?x)) 2))
    (:test (?x - place) (< (- (blocks) (height ?x)) 3))
    (:test () (< (blocks) 4))
    (:test () (< (blocks) 5))
seeds: 3
plots:
  - {measure: optimal, x: episode}
  - {measure: q_leaves, x: min-sample}
  - {measure: p_leaves, x: min-sample}
paper:
  - {measure: q_leaves, value: 31, at: {min-sample: 50, episode: 10000}}
  - {measure: q_leaves, value: 26, at: {min-sample: 400, episode: 10000}}
  - {measure: q_leaves, value: 16, at: {min-sample: 1000, episode: 10000}}
  - {measure: q_leaves, value: 9, at: {min-sample: 2000, episode: 10000}}
  - {measure: p_leaves, value: 9, at: {min-sample: 50, episode: 10000}}
  - {measure: p_leaves, value: 10, at: {min-sample: 400, episode: 10000}}
  - {measure: p_leaves, value: 8, at: {min-sample: 1000, episode: 10000}}
  - {measure: p_leaves, value: 8, at: {min-sample: 2000, episode: 10000}}
quick:
  parameters: {episodes: 300, p-learning: 150, min-sample: [50, 400], points: 4, test-tasks: 30}
  seeds: 1
