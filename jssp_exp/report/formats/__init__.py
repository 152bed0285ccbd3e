"""The output formats of a table: terminal text, Markdown, LaTeX, CSV and workbooks."""
