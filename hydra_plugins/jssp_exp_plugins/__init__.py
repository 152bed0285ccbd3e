"""Hydra imports its plugins at every start, so these import jssp_exp only when they work."""
