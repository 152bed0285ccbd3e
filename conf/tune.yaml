# What jssp-tune reads: the usual config, and the value lists of the chosen algorithm.
defaults:
  - config
  - optional tuning: ${algorithm}
  - _self_

hydra:
  job:
    name: jssp-tune
