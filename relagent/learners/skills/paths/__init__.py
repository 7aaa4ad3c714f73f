"""Choosing a skill path, where the paper takes any that applies.

`chooser` is the way in. It runs a `path_search` over the instances that `matching` finds for `methods`, with
as much `effort` as the size of the task allows.
"""
