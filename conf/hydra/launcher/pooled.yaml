# Runs all jobs of a sweep on one pool of workers.
_target_: hydra_plugins.jssp_exp_plugins.launcher.PooledLauncher
