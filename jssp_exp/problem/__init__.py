"""Instances, their files and schedules. Imports no other layer."""
