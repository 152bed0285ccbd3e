# A known schedule for the first member, and dispatch for the others.
_target_: jssp_exp.elements.init.warm.Warm
source: null  # a schedule file, a folder of such files, or a runs folder
read:  # the keys of read that apply to schedule files
  layout: ${read.layout}
  decimal: ${read.decimal}
  encoding: ${read.encoding}
  columns: ${read.columns}
