"""What a repair costs: its description length, under a prior over edits."""
