# ALIAS
from jssp_exp.elements.neighborhood.local_search import CHUNK_WORK as SLICE_WORK  # noqa: F401
