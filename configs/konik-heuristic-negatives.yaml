# Könik and Laird 2006, figure 12: when to select go-to-door under get-item, from positives alone.
# Every item is wanted, so that the expert accepts each as the parent's.
title: Selecting go-to-door, with heuristic negatives
study: goal-concept
learners: [heuristic-negatives]
tasks:
  - {name: 3 extra links, simulator: building, settings: {extra_links: 3, wanted: 6}}
  - {name: 12 extra links, simulator: building, settings: {extra_links: 12, wanted: 6}}
  - {name: 24 extra links, simulator: building, settings: {extra_links: 24, wanted: 6}}
parameters:
  positives: [5, 10, 20, 40, 80]
seeds: 5
plots:
  - {measure: accuracy, x: positives}
paper:
  - {measure: accuracy, value: 1, at: {positives: 80}, label: "paper, with enough examples"}
quick:
  tasks: [3 extra links]
  parameters: {positives: [5, 20], test-maps: 2}
  seeds: 1
