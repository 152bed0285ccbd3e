# Non-delay schedules that start with the jobs whose work lies on late machines.
_target_: jssp_exp.elements.dispatch.Dispatch
noise: 0.3  # on the order of jobs, in standard deviations
progress_weight: 0.7  # how much an advanced job yields to others
