"""Reading and writing users' files. `load.py` is the way in.

`parse/` turns bytes into text, tables and nested data. A format in `instances/`, `schedules/` or
`published/` turns those into a reading, and `choose.py` decides between rival readings. The content
decides the format, not the file's name. What a reading leaves out gets a notice.
"""
