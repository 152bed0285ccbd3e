# No local search, for ablations.
_target_: jssp_exp.elements.neighborhood.Unchanged
