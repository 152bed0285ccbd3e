# @package _global_
# Every combination of the paper's elements: 600 genetic algorithms and 300 scatter searches.
defaults:
  - override /budget: quick

instances: hard

hydra:
  mode: MULTIRUN
  sweeper:
    cells:
      - {algorithm: ga, selection: "rws,rws_sc,sex,inc", update: "sm,vm"}
      - {algorithm: ss, selection: "all,restr", distance: "hamd,std"}
    params:
      init: rand,heur,comb
      crossover: gtx,gox,gpmx,cx,ppx
      neighborhood: rps,aps,scram,ri,vns
