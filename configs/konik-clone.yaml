# Könik and Laird 2006, section 4.2: a clone of the scripted expert, which finds its way by nodes.
title: A clone of the scripted expert on 13 rooms
study: goals
learners: [demonstrations]
tasks:
  - {name: 13 rooms, simulator: building, settings: {rooms: 13, hierarchy: nodes}}
parameters:
  traces: [1, 2, 4, 8, 16]
  test-tasks: 30
seeds: 4
plots:
  - {measure: solved, x: traces}
  - {measure: accepted, x: traces}
quick:
  parameters: {traces: [1, 4], test-tasks: 5}
  seeds: 1
