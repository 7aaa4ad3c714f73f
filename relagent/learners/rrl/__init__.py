"""Relational reinforcement learning with the TG tree learner: Driessens, Ramon and Blockeel (2001).

`paper` is their algorithm. `regrowing`, the default, departs from it: it grows its trees again and again,
takes the examples of the P-tree from trials, and keeps the tree that does best.
"""
