# The best order of three random genes.
_target_: jssp_exp.elements.neighborhood.Scramble
patience: 500  # evaluations in a row without a gain
max_evaluations: null  # for one child in all
