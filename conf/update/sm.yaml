# One population, with inversion mutation at a static rate.
_target_: jssp_exp.elements.update.StaticMutation
population_size: 100
mutation_rate: 0.05
