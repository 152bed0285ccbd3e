"""The effects of elements and parameters: from configurations to factors, and their fit."""
