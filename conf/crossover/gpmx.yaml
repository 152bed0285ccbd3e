# Generalized partially mapped crossover.
_target_: jssp_exp.elements.crossover.GeneralizedPartiallyMapped
rate: 0.9  # otherwise the child copies a parent
min_share: 0.3333  # of the genes, in the donor's substring
max_share: 0.5
