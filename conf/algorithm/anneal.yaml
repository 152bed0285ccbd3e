# @package _global_
# For large shops: a good start, two-way annealing over most of the budget, then tabu search.
defaults:
  - override /init: pace
  - override /neighborhood: tabu

solver:
  _target_: jssp_exp.solvers.anneal.Anneal
  hot: 0.26  # the first temperature, in mean durations
  cold: 0.035  # the last
  annealing_share: 0.95  # of the budget; the neighborhood gets the rest
  probing_share: 0.3  # at most, for first seeking a schedule that ends at the lower bound
  threads: null  # null: 1
  slices: null  # of the schedule, annealed apart; a number or by_size; null: by_size with threads
  spread: null  # of the tolerances; a number from 1, or by_shape; null: 1
