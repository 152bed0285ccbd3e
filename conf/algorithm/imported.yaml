# @package _global_
# Schedules made elsewhere, checked and stored for comparison. It ignores the budget and the groups.
instances: null  # the bundled ones that the files are named after
solver:
  _target_: jssp_exp.solvers.imported.Imported
  folder: null  # of schedule files, each with its instance's name in its own
  read:  # the keys of read that apply to schedule files
    layout: ${read.layout}
    decimal: ${read.decimal}
    encoding: ${read.encoding}
    columns: ${read.columns}
