"""Formats a table as terminal text, Markdown, LaTeX, CSV or a workbook."""
