"""Results that others have published, to set beside stored runs."""
