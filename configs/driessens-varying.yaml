# Driessens et al. 2001, figure 5: trained on 3 to 5 blocks and tested on 3 to 10.
# The curve is the Q-tree's up to episode 15,000, and the P-tree's from there.
title: RRL-TG with a varying number of blocks
study: rrl
learners: [tg]
tasks:
  - {name: stack, simulator: blocks, settings: {form: move, goal: stack}}
  - {name: unstack, simulator: blocks, settings: {form: move, goal: unstack}}
  - {name: on, simulator: blocks, settings: {form: move, goal: on}}
parameters:
  variants: [blocks=3, blocks=4, blocks=5]
  test-variants: [blocks=3, blocks=4, blocks=5, blocks=6, blocks=7, blocks=8, blocks=9, blocks=10]
  episodes: 20000
  p-learning: 15000
  min-sample: 2400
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
paper:
  - {measure: optimal, value: 1, at: {task: stack, episode: 20000}}
  - {measure: optimal, value: 1, at: {task: unstack, episode: 20000}}
