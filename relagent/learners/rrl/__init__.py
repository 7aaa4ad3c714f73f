"""Relational reinforcement learning with the TG tree learner: Driessens, Ramon and Blockeel (2001).

Start at `learning.rrl`, which has a `learner` play one task of a `curriculum` after another. There are two:

- `paper` is their algorithm. `q_learning` turns an episode into examples, and `tg` grows `trees` from those,
  with the tests of a `language`.
- `regrowing`, the default, grows such trees again and again. It takes the examples of the P-tree from
  `rollouts`, and keeps the tree that does best in an `evaluation`.

The result is an `agent`. `formats` stores and exports it, and saves the state from which learning goes on.
"""
