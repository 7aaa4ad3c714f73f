"""What the plans say, as constraints that a right domain must meet."""
