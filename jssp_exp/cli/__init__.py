"""The three commands: their arguments, errors, progress and summaries."""
