# One population, with inversion mutation at a static rate.
_target_: jssp_exp.elements.update.StaticMutation
population_size: 100
mutation_rate: 0.05
generational: null  # true: the children are the next population; else each replaces a parent
