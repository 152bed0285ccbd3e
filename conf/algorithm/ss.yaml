# @package _global_
# HSS, the paper's hybrid scatter search (its Tables 1 and 3).
defaults:
  - override /init: comb
  - override /distance: std
  - override /selection: restr
  - override /crossover: ppx
  - override /neighborhood: ri
  - override /update: refset
