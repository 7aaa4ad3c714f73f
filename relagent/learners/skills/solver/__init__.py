"""Solving problems: `solver` takes one after another, and `pursuit` has the loop for one."""
