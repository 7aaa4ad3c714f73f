# Past Könik and Laird 2006: the whole agent, trained on 6 rooms and tested on unseen maps of 30.
title: Trained on 6 rooms, tested on 30
study: goals
learners: [demonstrations]
tasks:
  - {name: doors, simulator: building, settings: {hierarchy: doors}}
  - {name: nested, simulator: building, settings: {hierarchy: nested}}
  - {name: nodes, simulator: building, settings: {hierarchy: nodes}}
parameters:
  traces: 30
  test-variants: [rooms=30]
  test-tasks: 200
seeds: 3
plots:
  - {measure: solved}
quick:
  tasks: [doors]
  parameters: {traces: 10, test-tasks: 5}
  seeds: 1
