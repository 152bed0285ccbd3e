# Two different parents, every member equally likely.
_target_: jssp_exp.elements.selection.Uniform
elitist: true  # a child replaces its worse parent only if it is better
