"""Selects the stored runs for a report, and writes the notes and warnings about them."""
