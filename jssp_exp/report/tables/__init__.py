"""Builds the tables that jssp-report prints, with one module for each report."""
