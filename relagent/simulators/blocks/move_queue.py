"""Which block to move next, kept up to date move by move so that no step looks at all the blocks."""

from __future__ import annotations

from bisect import bisect_left, insort
from collections import defaultdict
from typing import NamedTuple

from relagent.simulators.blocks.arrangement import FLOOR, Arrangement, TowerGoal

# The reasons for a move towards given positions, the most urgent first.
_INTO_PLACE = "put a block where the goal wants it"
_DOWN = "set down a block that belongs on no other"
_ASIDE = "set a block aside until its place is ready"
_BY_URGENCY = (_INTO_PLACE, _DOWN, _ASIDE)


class Move(NamedTuple):
    block: str
    target: str
    reason: str


class Spot(NamedTuple):
    """Where a block stands. All of it follows from the blocks below, so it holds until the block moves."""

    below: str
    bottom: str
    height: int
    misplaced: bool  # it or a block below has to move
    mention: int  # how early the goal names it or a block below


_Entry = tuple[int, int | str, str]  # two keys to sort by, and a tower's top


class MoveQueue:
    """The towers, with their tops in the order in which the scripted expert would take them."""

    def __init__(self, state: Arrangement, goal: TowerGoal) -> None:
        self._goal = goal
        named = dict.fromkeys([*(block for pair in goal.supports.items() for block in pair), *goal.clear])
        self._mentions = {block: place for place, block in enumerate(named)}
        self._wanted_on: dict[str, list[str]] = defaultdict(list)
        for block, target in goal.supports.items():
            self._wanted_on[target].append(block)
        self.held: str | None = None
        self.spots: dict[str, Spot] = {}
        self._tops: set[str] = set()
        self._entries: dict[str, _Entry] = {}
        self._queue: list[_Entry] = []
        for block, below in state.supports().items():
            self.put(block, below)
        self.held = state.held

    def lift(self, block: str) -> None:
        below = self.spots.pop(block).below
        self.held = block
        self._tops.remove(block)
        if below != FLOOR:
            self._tops.add(below)
        self._reconsider(block, below)

    def put(self, block: str, below: str) -> None:
        never = len(self._mentions)
        base = Spot(FLOOR, block, 0, False, never) if below == FLOOR else self.spots[below]
        misplaced = base.misplaced or self._goal.forbids(block, below)
        mention = min(base.mention, self._mentions.get(block, never))
        self.spots[block] = Spot(below, base.bottom, base.height + 1, misplaced, mention)
        self.held = None
        self._tops.discard(below)
        self._tops.add(block)
        self._reconsider(block, below)

    def next_move(self) -> Move | None:
        if self._goal.stacked or self._goal.unstacked:
            return self._by_height()
        # With nothing else to move, a block that the goal does not name may stay in the hand.
        if self.held and (self._queue or self.held in self._mentions):
            return self._move_of(self.held)
        return self._move_of(self._queue[0][-1]) if self._queue else None

    def _by_height(self) -> Move | None:
        if not self._queue:
            return Move(self.held, FLOOR, "take down the tallest tower") if self.held else None
        tallest, shortest = self._queue[0][-1], self._queue[-1][-1]
        if self._goal.unstacked:
            if self.held or self.spots[tallest].height > 1:
                return Move(self.held or tallest, FLOOR, "take down the tallest tower")
        elif self.held or shortest != tallest:
            return Move(self.held or shortest, tallest, "move the shortest tower onto the tallest")
        return None

    def _move_of(self, block: str) -> Move | None:
        """For a block in the hand or a misplaced top. None if it can only wait on the floor."""
        target = self._goal.supports.get(block, FLOOR)
        if target in self._tops and not self.spots[target].misplaced:
            return Move(block, target, _INTO_PLACE)
        if block != self.held and self.spots[block].below == FLOOR:
            return None
        return Move(block, FLOOR, _DOWN if target == FLOOR else _ASIDE)

    def _reconsider(self, block: str, below: str) -> None:
        """A block that comes or goes matters to itself, the one below, and those that belong on either."""
        for changed in (block,) if below == FLOOR else (block, below):
            for each in (changed, *self._wanted_on.get(changed, ())):
                if old := self._entries.pop(each, None):
                    del self._queue[bisect_left(self._queue, old)]
                if new := self._entry(each):
                    self._entries[each] = new
                    insort(self._queue, new)

    def _entry(self, block: str) -> _Entry | None:
        if block not in self._tops:
            return None
        spot = self.spots[block]
        if self._goal.stacked or self._goal.unstacked:
            return -spot.height, spot.bottom, block
        if spot.misplaced and (move := self._move_of(block)):
            # In the goal's order, so that for on(a, b) the tower of a is taken down before that of b.
            return _BY_URGENCY.index(move.reason), spot.mention, block
        return None
