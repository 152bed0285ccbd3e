"""A table, and its forms for the terminal, documents and spreadsheets."""
