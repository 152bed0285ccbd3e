# @package _global_
# The paper's Table 2: one element changed at a time. The sweep and the report both read this list.
instances: hard

hydra:
  mode: MULTIRUN
  sweeper:
    cells:
      - {algorithm: ga, init: rand}
      - {algorithm: ss, init: rand}
      - {algorithm: ga, init: heur}
      - {algorithm: ss, init: heur}
      - {algorithm: ga, init: comb}
      - {algorithm: ss, init: comb}
      - {algorithm: ss, distance: hamd}
      - {algorithm: ss, distance: std}
      - {algorithm: ga, selection: rws}
      - {algorithm: ga, selection: rws_sc}
      - {algorithm: ga, selection: sex}
      - {algorithm: ga, selection: inc}
      - {algorithm: ga, selection: eli}
      - {algorithm: ss, selection: all}
      - {algorithm: ss, selection: restr}
      - {algorithm: ga, crossover: gtx}
      - {algorithm: ss, crossover: gtx}
      - {algorithm: ga, crossover: gox}
      - {algorithm: ss, crossover: gox}
      - {algorithm: ga, crossover: gpmx}
      - {algorithm: ss, crossover: gpmx}
      - {algorithm: ga, crossover: cx}
      - {algorithm: ss, crossover: cx}
      - {algorithm: ga, crossover: ppx}
      - {algorithm: ss, crossover: ppx}
      - {algorithm: ga, neighborhood: rps}
      - {algorithm: ss, neighborhood: rps}
      - {algorithm: ga, neighborhood: aps}
      - {algorithm: ss, neighborhood: aps}
      - {algorithm: ga, neighborhood: scram}
      - {algorithm: ss, neighborhood: scram}
      - {algorithm: ga, neighborhood: ri}
      - {algorithm: ss, neighborhood: ri}
      - {algorithm: ga, neighborhood: vns}
      - {algorithm: ss, neighborhood: vns}
      - {algorithm: ga, update: sm}
      - {algorithm: ga, update: vm}
      # Claims that the paper makes without figures. They stay out of the table's minimum.
      - {algorithm: ga, selection: rws, selection.elitist: false}
      - {algorithm: ss, selection: restr, selection.triples: false}
