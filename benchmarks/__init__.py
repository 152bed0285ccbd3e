"""Measurements of speed and quality; docs/explanation/benchmarks.md has method and figures."""
