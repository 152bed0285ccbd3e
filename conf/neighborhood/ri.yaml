# Random insertion.
_target_: jssp_exp.elements.neighborhood.RandomInsertion
patience: 500  # evaluations in a row without a gain
max_evaluations: null  # for one child in all
