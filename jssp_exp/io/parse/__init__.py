"""Parsing of bytes into text, grids, tables and nested data, which a `Document` provides."""
