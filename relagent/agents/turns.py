"""Taking turns among equally good choices, so that an agent tries the others before it loops."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

_MOST_COUNTED = 20  # the counts then stand still, so a loop is seen as one


class Turns:
    """How often each choice was made in an episode. The counts only rise, so `total` tells them apart."""

    def __init__(self) -> None:
        self.total = 0
        self._counts: Counter[Hashable] = Counter()

    def had(self, choice: Hashable) -> int:
        return self._counts[choice]

    def note(self, choice: Hashable) -> None:
        if self._counts[choice] < _MOST_COUNTED:
            self._counts[choice] += 1
            self.total += 1
