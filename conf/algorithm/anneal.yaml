# @package _global_
# For large instances: two-way annealing over most of the budget, then tabu search.
defaults:
  - override /init: pace
  - override /neighborhood: tabu

solver:
  _target_: jssp_exp.solvers.anneal.Anneal
  hot: 0.26  # the first temperature, as a multiple of the mean duration
  cold: 0.035  # the last temperature
  annealing_share: 0.95  # of the budget; the neighborhood gets the rest
  probing_share: 0.3  # the most of the budget for first seeking a schedule at the lower bound
  threads: null  # null: 1
  slices: null  # time windows annealed separately; a number or by_size; null: by_size with threads
  spread: null  # of the acceptance thresholds; a number from 1, or by_shape; null: 1
