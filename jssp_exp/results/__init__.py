"""Storing and loading the results of runs. docs/reference/results.md describes a runs folder."""
