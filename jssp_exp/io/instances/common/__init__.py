"""What several formats of instances use."""
