# Swaps and insertions in turn; after a gain, a swap.
_target_: jssp_exp.elements.neighborhood.VariableNeighborhood
patience: 500  # evaluations in a row without a gain
max_evaluations: null  # for one child in all
