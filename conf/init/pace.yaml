# All jobs advance at the same pace. On an instance with stages, this is dispatch.
_target_: jssp_exp.elements.init.pace.EvenPace
