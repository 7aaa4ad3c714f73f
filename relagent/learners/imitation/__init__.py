"""Learning a policy from a teacher, one observation at a time. Start at `learning.imitate`.

`teachers` turns plans, traces and simulators into `observations`, and one of two learners turns those into
rules: `strict` is that of Bombini et al. (2009), and `tolerant`, the default, is our own. It takes rules
from `regression` where something must travel. `saving` and `memory_file` keep the observations, so that
learning can go on.
"""
