# Tabu search with N7 moves on a critical path.
_target_: jssp_exp.elements.neighborhood.TabuSearch
patience: null  # iterations without a gain; null: by the size of instance and budget
max_evaluations: null  # for one child in all
min_tenure: null  # iterations for which a reversed pair stays so; null: by jobs for each machine
max_tenure: null
