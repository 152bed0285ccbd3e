# Sum of the differences in rank on the machine.
_target_: jssp_exp.elements.distance.Position
