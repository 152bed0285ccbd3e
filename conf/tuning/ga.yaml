# A value goes to all keys of its parameter; a list gives each key its own.
# A parameter that `needs` another option than the chosen one is tuned separately.
population_size: {keys: [update.population_size], values: [25, 50, 100, 200]}
crossover_rate: {keys: [crossover.rate], values: [0.5, 0.7, 0.9, 1.0]}
sm_rate: {keys: [update.mutation_rate], values: [0.01, 0.05, 0.1, 0.2], needs: {update: sm}}
vm_rates:
  keys: [update.diverse_rate, update.mutation_rate, update.converged_rate]
  values: [[0.0, 0.01, 0.05], [0.01, 0.05, 0.1], [0.05, 0.1, 0.2]]
  needs: {update: vm}
patience: {keys: [neighborhood.patience], values: [100, 250, 500, 1000, 2000]}
