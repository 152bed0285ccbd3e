"""Reads the schedule formats. `formats.py` lists them in the order in which they are tried."""
