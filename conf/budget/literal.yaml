# The budget of reading=literal.
evaluations: 1000000
seconds: null
stop_at_bound: true  # stop on reaching a proven lower bound
