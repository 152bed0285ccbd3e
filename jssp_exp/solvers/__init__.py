"""Whole algorithms, each a class with `solve(search)`."""
