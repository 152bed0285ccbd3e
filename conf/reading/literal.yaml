# @package _global_
# The paper read more literally: short local searches, a generational GA, and elitist
# recombination under rws alone. The folder literal/ has what changes in each option.
defaults:
  - override /budget: literal
