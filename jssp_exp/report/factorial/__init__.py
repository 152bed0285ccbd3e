"""Fits the effects of elements and parameters as a factorial linear model."""
