# The best order of three random genes.
_target_: jssp_exp.elements.neighborhood.Scramble
patience: 500  # consecutive evaluations without an improvement
max_evaluations: null  # per local search; null: no limit
