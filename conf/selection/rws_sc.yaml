# Roulette wheel on sigma-scaled fitness.
_target_: jssp_exp.elements.selection.ScaledRoulette
elitist: true  # a child replaces its worse parent only if it is better
scaling: 2  # SC in the paper's equation 3
