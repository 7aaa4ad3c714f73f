# Bombini et al. 2009, figures 5 and 6: ten sequences with 4 blocks, as long as the paper's.
# The paper does not say whether its figures are for one goal or for all three, so both are here.
# The test, with 10 blocks, is not in the paper. To stack in the fewest steps is to build on the highest
# tower, which no clause over `on` and `above` can say, so `background` adds that notion.
title: Imitating a builder of towers
study: imitation
learners: [strict]
tasks:
  - {name: 4 blocks, simulator: blocks, settings: {form: move, blocks: 4}}
parameters:
  observations: 382
  variants: [[goal=stack], [goal=unstack], [goal=on], [goal=stack, goal=unstack, goal=on]]
  larger: blocks=10
  background: [false, true]
  definitions: >-
    (define (domain heights)
    (:requirements :adl :derived-predicates)
    (:types block - place)
    (:constants floor - place)
    (:predicates (on ?x - block ?y - place) (higher ?x ?y - block) (highest ?x - block))
    (:derived (higher ?x ?y - block)
    (exists (?u - block)
    (and (on ?x ?u) (or (on ?y floor) (exists (?v - block) (and (on ?y ?v) (higher ?u ?v)))))))
    (:derived (highest ?x - block) (not (exists (?y - block) (higher ?y ?x)))))
seeds: 10
plots:
  - {measure: errors, x: observation, panels: [background]}
  - {measure: accuracy, x: observation, panels: [background]}
  - {measure: clauses, panels: [background]}
  - {measure: solved, panels: [background]}
  - {measure: optimal, panels: [background]}
paper:
  - {measure: errors, value: 8.2, at: {observation: 382}}
  - {measure: clauses, value: 5.2}
quick:
  seeds: 2
