"""Measurements of speed and quality; docs/benchmarks.md has their method and figures."""
