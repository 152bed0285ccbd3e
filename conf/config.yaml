defaults:
  - _self_
  - budget: paper
  # The algorithm chooses these six anew, and the command line wins over both.
  - init: comb
  - distance: std
  - selection: restr
  - crossover: ppx
  - neighborhood: ri
  - update: refset
  - algorithm: ss
  - override hydra/launcher: pooled
  - override hydra/sweeper: planned
  - override hydra/help: jssp_exp
  - override hydra/job_logging: none

instances: hard  # a set, family, name, glob, file or folder, or a list of these
seed: 0
repeats: 1  # seeds from seed to seed + repeats - 1
runs_dir: runs
workers: null  # null: the cores that the process may use

# Needed only where a user's file can be read in two ways; the error then names the key.
read:
  layout: null
  decimal: null
  encoding: null

hydra:
  output_subdir: null
  hydra_logging: {handlers: {console: {stream: "ext://sys.stderr"}}}
  job:
    name: jssp-exp
  run:
    dir: .
  sweep:
    dir: ${runs_dir}/logs/${now:%Y-%m-%d_%H-%M-%S}
    subdir: .
