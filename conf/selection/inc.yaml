# Sexual selection with incest prevention.
_target_: jssp_exp.elements.selection.IncestPrevention
elitist: true  # a child replaces its worse parent only if it is better
tournament_size: 2
generations: 2  # within which mates may share no ancestor, 1 to 3
tries: 10  # after which a relative is accepted
