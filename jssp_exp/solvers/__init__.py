"""The built-in algorithms. Each is a class with the method `solve(search)`."""
