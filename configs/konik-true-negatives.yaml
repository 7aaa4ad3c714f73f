# Könik and Laird 2006, figure 11: when to select go-to-door under get-item, from correct examples.
# Every item is wanted, so that the expert accepts each as the parent's.
title: Selecting go-to-door, with four true negatives for each positive
study: goal-concept
learners: [true-negatives]
tasks:
  - {name: 3 extra links, simulator: building, settings: {extra_links: 3, wanted: 6}}
  - {name: 12 extra links, simulator: building, settings: {extra_links: 12, wanted: 6}}
parameters:
  positives: [2, 5, 10, 20, 40, 80]
seeds: 8
plots:
  - {measure: accuracy, x: positives}
paper:
  - {measure: accuracy, value: 1, at: {positives: 80}, label: "paper, with enough examples"}
quick:
  parameters: {positives: [5, 20], test-maps: 2}
  seeds: 1
