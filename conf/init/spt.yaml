# Non-delay dispatching: shortest processing time.
_target_: jssp_exp.elements.init.rules.ShortestProcessingTime
