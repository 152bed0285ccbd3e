# @package _global_
# The GA's selections, each with and without elitist recombination, which Table 2 confounds.
instances: hard

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: ga
      selection: rws,rws_sc,sex,inc
      selection.elitist: true,false
