# Giffler-Thompson active schedules, conflicts settled at random.
_target_: jssp_exp.elements.init.GifflerThompson
