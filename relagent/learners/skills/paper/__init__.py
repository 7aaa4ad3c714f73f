"""The method of Choi and Langley (2005).

`interpreter` picks the step of one cycle, and `execution` repeats that until a goal holds. At an impasse
`means_ends` chains backward, and `composition` makes a skill of each goal that it achieves.
"""
