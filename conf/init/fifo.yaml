# Non-delay dispatching: first come, first served.
_target_: jssp_exp.elements.init.rules.FirstCome
