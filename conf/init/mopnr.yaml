# Non-delay dispatching: most operations remaining.
_target_: jssp_exp.elements.init.rules.MostOperationsRemaining
