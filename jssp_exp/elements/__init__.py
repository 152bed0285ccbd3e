"""The built-in elements, in one module or package for each config group."""
