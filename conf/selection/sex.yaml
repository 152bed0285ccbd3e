# Sexual selection: every female mates with a tournament winner among the males.
_target_: jssp_exp.elements.selection.Sexual
elitist: true  # a child replaces its worse parent only if it is better
tournament_size: 2
