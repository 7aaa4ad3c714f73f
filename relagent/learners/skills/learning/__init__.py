"""Changing the program. `composition` is the method of the paper, and the other modules go past it."""
