max_evaluations: 500
