"""One module for each table that jssp-report prints."""
