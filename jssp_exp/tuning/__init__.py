"""Choosing parameters by trial. Knows no Hydra: a caller says how to score a point."""
