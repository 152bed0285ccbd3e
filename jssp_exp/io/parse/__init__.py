"""Parses bytes into text, rows of cells, tables and nested data, which a `Document` provides."""
