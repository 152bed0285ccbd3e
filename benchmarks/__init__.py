"""Benchmarks of speed and quality. Their results are in docs/explanation/benchmarks.md."""
