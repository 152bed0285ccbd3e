# Non-delay dispatching: most work remaining.
_target_: jssp_exp.elements.init.rules.MostWorkRemaining
