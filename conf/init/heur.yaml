# Giffler-Thompson active schedules, conflicts resolved at random.
_target_: jssp_exp.elements.init.GifflerThompson
