# Sum of the differences in start time.
_target_: jssp_exp.elements.distance.StartTimes
