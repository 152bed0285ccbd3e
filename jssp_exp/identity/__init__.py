"""What makes a run new: the code and data behind a part, and the release that they differ from."""
