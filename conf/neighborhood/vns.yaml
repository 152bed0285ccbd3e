# Swaps and insertions in turn; after an improvement, a swap.
_target_: jssp_exp.elements.neighborhood.VariableNeighborhood
patience: 500  # consecutive evaluations without an improvement
max_evaluations: null  # per local search; null: no limit
