"""The objects that a solver and its elements work with during a run."""

# This is part of every run id. Raise it whenever a seed would give a different result than before.
SEARCH_REVISION = 1
