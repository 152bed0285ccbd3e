"""Instances, their lower bounds and the schedule checker."""
