# Driessens et al. 2001, section 4.1: 1,000 episodes are enough to learn to stack 8 blocks.
title: RRL-TG with 8 blocks
study: rrl
learners: [tg]
tasks:
  - {name: stack, simulator: blocks, settings: {form: move, goal: stack, blocks: 8}}
parameters:
  episodes: 1000
  p-learning: 1000
  min-sample: 100
  temperature: 0.2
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
paper:
  - {measure: optimal, value: 1, at: {episode: 1000}}
