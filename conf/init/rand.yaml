# Shuffled genes.
_target_: jssp_exp.elements.init.Shuffled
