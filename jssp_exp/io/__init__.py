"""Reading and writing users' files. `load.py` is the way in."""
