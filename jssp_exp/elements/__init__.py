"""The built-in elements, one module or package for each config group."""
