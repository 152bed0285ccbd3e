# @package _global_
# The paper's Table 4: HGA and HSS on its 162 instances.
instances: paper

hydra:
  mode: MULTIRUN
  sweeper:
    cells:
      - {algorithm: ga}
      - {algorithm: ss}
