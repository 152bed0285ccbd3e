"""Reads tables of published results. `sources.py` is the entry point."""
