# This is a separate file because overrides in config.yaml would beat an experiment file's.
defaults:
  - _self_
  - override /hydra/launcher: pooled
  - override /hydra/sweeper: planned
  - override /hydra/help: jssp_exp
  - override /hydra/job_logging: none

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
