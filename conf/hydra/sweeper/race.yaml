# Iterated racing over the swept keys: groups, choices and interval(low,high).
_target_: hydra_plugins.jssp_exp_plugins.race.RaceSweeper
max_runs: null  # the most runs, those of the test included
test_instances: null  # on which the winner is compared with the default, with `repeats` seeds
batch_size: 8  # the fewest runs between two tests; raise it to the number of cores
params: null
max_batch_size: null  # the most jobs to hand to a cluster's launcher at once
