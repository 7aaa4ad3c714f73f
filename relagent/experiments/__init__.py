"""Running many jobs, and drawing their results."""
