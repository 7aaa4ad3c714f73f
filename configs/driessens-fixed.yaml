# Driessens et al. 2001, figure 4: the Q-tree alone, in worlds of one size.
title: RRL-TG with a fixed number of blocks
study: rrl
learners: [tg]
tasks:
  - {name: stack, simulator: blocks, settings: {form: move, goal: stack}}
  - {name: unstack, simulator: blocks, settings: {form: move, goal: unstack}}
  - {name: on, simulator: blocks, settings: {form: move, goal: on}}
parameters:
  variants: [[blocks=3], [blocks=4], [blocks=5]]
  episodes: 2000
  p-learning: 2000
  min-sample: 100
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
  - {measure: optimal, x: episode, panels: task}
