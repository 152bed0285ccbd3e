# Non-delay dispatching: most work remaining after the operation.
_target_: jssp_exp.elements.init.rules.MostWorkAfter
