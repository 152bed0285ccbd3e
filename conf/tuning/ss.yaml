# See ga.yaml for the format.
refset_size: {keys: [update.refset1_size, update.refset2_size], values: [5, 10, 20, 40]}
crossover_rate: {keys: [crossover.rate], values: [0.5, 0.7, 0.9, 1.0]}
patience: {keys: [neighborhood.patience], values: [100, 250, 500, 1000, 2000]}
