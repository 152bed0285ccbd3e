# @package _global_
# OR-Tools' CP-SAT on the no-overlap model. It ignores the element groups.
solver:
  _target_: jssp_exp.solvers.cpsat.CpSat
  threads: 1
  start: null  # a schedule file, a folder of such files, or a runs folder
  layout: null  # of such a file, if it is ambiguous
