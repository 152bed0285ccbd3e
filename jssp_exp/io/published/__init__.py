"""The formats of tables of results: a module for each, and their list in `formats.py`."""
