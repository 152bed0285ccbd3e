"""Hashes of the code and data that a run depends on, and the labels of configurations.

A "part" is the solver or one of its elements. docs/explanation/identity.md gives the rules.
"""
