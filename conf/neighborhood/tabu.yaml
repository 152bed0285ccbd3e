# Tabu search with N7 moves on a critical path.
_target_: jssp_exp.elements.neighborhood.TabuSearch
patience: null  # iterations without an improvement; null: by the size of instance and budget
max_evaluations: null  # per local search; null: no limit
min_tenure: null  # iterations for which undoing a move is tabu; null: by the jobs per machine
max_tenure: null
