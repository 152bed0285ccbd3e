# Randomized pairwise swap.
_target_: jssp_exp.elements.neighborhood.RandomSwap
patience: 500  # consecutive evaluations without an improvement
max_evaluations: null  # per local search; null: no limit
