# @package _global_
# HGA, the paper's hybrid genetic algorithm. The distance waits for an update that needs one.
defaults:
  - override /init: comb
  - override /distance: std
  - override /selection: rws
  - override /crossover: ppx
  - override /neighborhood: ri
  - override /update: vm
