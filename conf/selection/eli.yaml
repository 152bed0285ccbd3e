# Elitist recombination is on by default, so this is another name for rws.
defaults: [rws]
