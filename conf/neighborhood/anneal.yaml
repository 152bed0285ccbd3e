# Two-way annealing: each pass tries a swap at every operation.
_target_: jssp_exp.elements.neighborhood.Anneal
hot: 0.26  # the first temperature, as a multiple of the mean duration
cold: 0.035  # the last temperature
max_evaluations: 1000  # the passes for one child; null: all that is left of the budget
