# @package _global_
# The strongest algorithm: memetic or anneal, chosen by instance size and budget.
defaults:
  - override /init: dispatch
  - override /distance: position
  - override /selection: uniform
  - override /crossover: blend
  - override /neighborhood: tabu
  - override /update: bnp

# anneal.yaml explains these keys.
solver:
  _target_: jssp_exp.solvers.anneal.Auto
  hot: 0.26
  cold: 0.035
  annealing_share: 0.98
  probing_share: 0.3
  threads: null
  slices: by_size
  spread: by_shape
