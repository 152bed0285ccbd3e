# Randomized pairwise swap.
_target_: jssp_exp.elements.neighborhood.RandomSwap
patience: 500  # evaluations in a row without a gain
max_evaluations: null  # for one child in all
