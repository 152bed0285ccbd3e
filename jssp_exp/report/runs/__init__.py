"""Choosing the stored runs that a report rests on."""
