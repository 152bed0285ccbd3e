# Share of same-machine pairs in different order.
_target_: jssp_exp.elements.distance.Hamming
