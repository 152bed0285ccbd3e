# Every pair within and between the two reference sets.
_target_: jssp_exp.elements.selection.AllPairs
