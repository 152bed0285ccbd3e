# See ga.yaml for the format.
population_size: {keys: [update.population_size], values: [5, 10, 20, 40]}
patience: {keys: [neighborhood.patience], values: [1000, 2500, 5000, 10000]}
tenure:
  keys: [neighborhood.min_tenure, neighborhood.max_tenure]
  values: [[2, 7], [3, 9], [5, 14]]
