# A first look: two generations of the genetic algorithm.
evaluations: 500000
seconds: null
stop_at_bound: true  # stop on reaching a proven lower bound
