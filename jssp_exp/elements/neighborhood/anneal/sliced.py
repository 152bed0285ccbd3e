# ALIAS
from jssp_exp.elements.neighborhood.anneal.windowed import window_count_by_size

slices_by_size = window_count_by_size
