"""FOIL (Quinlan 1990): rules from the examples alone, one literal at a time.

The given rules play no part in the search. They only help to find the states, which are the same for every
learner. A recursive literal is judged by the rules learned so far and not by the positive examples, since
plans label few of the true facts. Where no rule is 80% accurate it may keep an impure one, as the other
learners do.

The main loop is in `covering`, which with `specialise` lists the departures that all three learners share.
"""

from __future__ import annotations

from relagent.learners.derived.covering import Strategy

FOIL = Strategy(theory=None, names_learned=True, takes_turns=False)
