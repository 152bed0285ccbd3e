"""What the formats of tables of results use."""
