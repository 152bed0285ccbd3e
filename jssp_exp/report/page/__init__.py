"""Builds the self-contained HTML report of a runs folder."""
