# One population, with inversion mutation at a rate that follows the spread of fitness.
_target_: jssp_exp.elements.update.VariableMutation
population_size: 100
mutation_rate: 0.05
converged_rate: 0.1  # below the low percentile of initial populations' spread
diverse_rate: 0.01  # above the high percentile
low_percentile: 15
high_percentile: 85
calibration_populations: 100
generational: null  # true: the children are the next population; else each replaces a parent
