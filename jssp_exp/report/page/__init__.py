"""One self-contained page with all that a folder holds."""
