# @package _global_
# The ten best of the factorial study against HGA and HSS, on the first four of each of Taillard's sizes.
instances: "ta[0-7][1-4]"

hydra:
  mode: MULTIRUN
  sweeper:
    cells:
      - {algorithm: "ga,ss"}
      - {algorithm: ss, distance: hamd, crossover: gtx}
      - {algorithm: ss, init: heur, distance: hamd, crossover: cx}
      - {algorithm: ss, crossover: gtx}
      - {algorithm: ss, init: rand, selection: all, crossover: gtx}
      - {algorithm: ss, init: rand, distance: hamd, crossover: gtx}
      - {algorithm: ss, init: heur, distance: hamd, crossover: gtx}
      - {algorithm: ss, crossover: gox}
      - {algorithm: ss, init: heur, crossover: gpmx}
      - {algorithm: ss, init: heur, distance: hamd}
      - {algorithm: ss, init: rand, crossover: gpmx}
