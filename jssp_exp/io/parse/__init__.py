"""From bytes to text, tables and nested data. Formats get all of it through a `Document`."""
