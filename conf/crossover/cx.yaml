# Cycle crossover.
_target_: jssp_exp.elements.crossover.Cycle
rate: 0.9  # otherwise the child copies a parent
