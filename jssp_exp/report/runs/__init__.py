"""Selects the stored runs of a report, and says what a reader must know about them."""
