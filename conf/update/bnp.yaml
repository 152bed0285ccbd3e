# Best-non-penalized replacement: the best solutions that keep a shrinking distance.
_target_: jssp_exp.elements.update.BestNonPenalized
population_size: null  # null: by the size of instance and budget
spacing: 0.5  # the initial minimum distance, as a fraction of the mean distance between nearest members
