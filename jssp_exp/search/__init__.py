"""What a run's solver and elements work with. Knows no Hydra and no files."""

# Part of every run's identity. Raise it whenever a seed would give another result than before.
SEARCH_REVISION = 1
