# Precedence preservative crossover.
_target_: jssp_exp.elements.crossover.PrecedencePreserving
rate: 0.9  # otherwise the child copies a parent
