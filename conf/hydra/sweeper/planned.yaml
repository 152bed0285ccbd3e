# Hydra's grid, times an experiment's cells, checked as a whole before any run.
_target_: hydra_plugins.jssp_exp_plugins.sweeper.PlannedSweeper
params: null
cells: null
max_batch_size: null  # the most jobs to hand to a cluster's launcher at once
