"""What several formats of schedules use."""
