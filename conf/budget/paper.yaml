# The paper states no budget. This one is fitted to its results.
evaluations: 10000000
seconds: null
stop_at_bound: true  # stop on reaching a proven lower bound
