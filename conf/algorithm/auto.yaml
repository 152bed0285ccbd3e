# @package _global_
# The best that we can do: memetic or anneal, by the shop.
defaults:
  - override /init: dispatch
  - override /distance: position
  - override /selection: uniform
  - override /crossover: blend
  - override /neighborhood: tabu
  - override /update: bnp

# As in anneal.yaml.
solver:
  _target_: jssp_exp.solvers.anneal.Auto
  hot: 0.26
  cold: 0.035
  annealing_share: 0.98
  probing_share: 0.3
  threads: null
  slices: by_size
  spread: by_shape
