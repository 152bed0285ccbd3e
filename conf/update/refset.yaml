# Two reference sets: the best of a pool, and those farthest from them.
_target_: jssp_exp.elements.update.ReferenceSet
pool_size: 100
refset1_size: 20
refset2_size: 20
