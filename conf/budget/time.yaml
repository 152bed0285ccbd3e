# Wall-clock time for each run, without compile time.
evaluations: null
seconds: 10
stop_at_bound: true  # stop on reaching a proven lower bound
