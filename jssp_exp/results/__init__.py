"""The stored results: schema, part files, loading. Knows no search."""
