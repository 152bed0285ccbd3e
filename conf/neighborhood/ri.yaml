# Random insertion.
_target_: jssp_exp.elements.neighborhood.RandomInsertion
patience: 500  # consecutive evaluations without an improvement
max_evaluations: null  # per local search; null: no limit
