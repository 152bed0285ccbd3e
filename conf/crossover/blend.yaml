# Operations sorted by a weighted mean of their positions in the parents.
_target_: jssp_exp.elements.crossover.Blend
rate: 1.0
min_weight: 0.3
max_weight: 0.7
