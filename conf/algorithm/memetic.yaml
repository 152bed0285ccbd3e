# @package _global_
# Tabu search inside a small population whose diversity shrinks over the budget.
defaults:
  - override /init: dispatch
  - override /distance: position
  - override /selection: uniform
  - override /crossover: blend
  - override /neighborhood: tabu
  - override /update: bnp

solver:
  threads: null  # tabu searches that run in parallel; null: 1
