# Some subsets of the reference sets, drawn by roulette.
_target_: jssp_exp.elements.selection.Restricted
rounds: 20  # per generation; each makes three pairs and a triple
triples: true
