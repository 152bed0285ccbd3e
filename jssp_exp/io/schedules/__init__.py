"""The formats of schedules: a module for each, and their list in `formats.py`."""
