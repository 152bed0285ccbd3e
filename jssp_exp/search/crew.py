# ALIAS
from jssp_exp.search.thread_pool import ThreadPool as Crew  # noqa: F401
