"""From option names and parameters to built elements, their identity and their label."""
