# Roulette wheel on 1 / makespan.
_target_: jssp_exp.elements.selection.Roulette
elitist: true  # a child replaces its worse parent only if it is better
