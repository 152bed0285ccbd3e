# heur for a share of the population, rand for the rest.
_target_: jssp_exp.elements.init.Combined
heuristic_share: 0.5
