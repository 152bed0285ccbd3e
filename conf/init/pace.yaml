# All jobs advance at one pace, or dispatch in a shop with stages: the start for annealing.
_target_: jssp_exp.elements.init.pace.EvenPace
