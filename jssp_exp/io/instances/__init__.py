"""The formats of instances: a module for each, and their list in `formats.py`."""
