# Named sets for `instances=`. An entry is an instance, a family or another set.
jain_meeran: [ft10, la19, la21, la24, la25, la27, la29, la36, la37, la38, la39, la40, abz7, abz8, abz9]
hard: [jain_meeran, orb04, swv04, swv15, yn4]
paper: [abz, ft, la, orb, swv, yn, ta]
all: [paper, dmu]
