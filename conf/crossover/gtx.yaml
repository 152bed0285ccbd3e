# Giffler-Thompson crossover.
_target_: jssp_exp.elements.crossover.GifflerThompson
rate: 0.9  # otherwise the child copies a parent
