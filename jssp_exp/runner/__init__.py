"""From a command line to planned runs, workers and stored rows."""
