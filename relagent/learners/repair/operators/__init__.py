"""The revision operators, which propose edits."""
