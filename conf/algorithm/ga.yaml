# @package _global_
# HGA, the paper's hybrid genetic algorithm. The distance is used only if the update needs it.
defaults:
  - override /init: comb
  - override /distance: std
  - override /selection: rws
  - override /crossover: ppx
  - override /neighborhood: ri
  - override /update: vm
