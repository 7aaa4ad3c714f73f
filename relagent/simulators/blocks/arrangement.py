"""States and goals of the blocks world as towers, the same for both forms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from relagent.errors import InputError
from relagent.logic.formulas import Atom, Fact, Formula, conjuncts

FLOOR = "floor"  # the table, in the gripper form

Tower = tuple[str, ...]  # from the bottom up


@dataclass(frozen=True, slots=True)
class Arrangement:
    towers: tuple[Tower, ...]  # sorted, so that equal states are equal
    held: str | None = None

    @staticmethod
    def of(facts: Iterable[Fact]) -> Arrangement:
        bottoms, carries, held = [], {}, None
        for fact in facts:
            if fact[0] == "ontable" or (fact[0] == "on" and fact[2] == FLOOR):
                bottoms.append(fact[1])
            elif fact[0] == "on":
                carries[fact[2]] = fact[1]
            elif fact[0] == "holding":
                held = fact[1]
        towers = []
        for bottom in sorted(bottoms):
            tower = [bottom]
            while tower[-1] in carries:
                tower.append(carries.pop(tower[-1]))
            towers.append(tuple(tower))
        return Arrangement(tuple(towers), held)

    def supports(self) -> dict[str, str]:
        """What each block stands on."""
        return {
            block: below
            for tower in self.towers
            for block, below in zip(tower, (FLOOR, *tower), strict=False)
        }

    def facts(self, gripper: bool) -> tuple[Fact, ...]:
        """All basic facts of the state, each tower from the bottom up."""
        hand: Fact = ("holding", self.held) if self.held else ("hand-empty",)
        return (
            *(standing(block, below, gripper) for block, below in self.supports().items()),
            *(("clear", tower[-1]) for tower in self.towers),
            *([hand] if gripper else []),
        )


def standing(block: str, below: str, gripper: bool) -> Fact:
    return ("ontable", block) if gripper and below == FLOOR else ("on", block, below)


@dataclass(frozen=True)
class TowerGoal:
    supports: Mapping[str, str]  # what a block has to stand on
    clear: tuple[str, ...] = ()
    stacked: bool = False
    unstacked: bool = False

    @staticmethod
    def of(formula: Formula) -> TowerGoal:
        parts = list(conjuncts(formula))
        if parts in ([Atom("all-stacked")], [Atom("all-unstacked")]):
            stacked = parts == [Atom("all-stacked")]
            return TowerGoal({}, stacked=stacked, unstacked=not stacked)
        supports, clear = {}, []
        for part in parts:
            if not isinstance(part, Atom) or part.predicate not in ("on", "ontable", "clear"):
                raise InputError(
                    "expected a goal of the blocks world: (all-stacked), (all-unstacked), "
                    f"or atoms of on, ontable and clear; found {part}"
                )
            if part.predicate == "clear":
                clear.append(part.args[0])
            else:
                supports[part.args[0]] = part.args[1] if part.predicate == "on" else FLOOR
        return TowerGoal(supports, tuple(clear))

    def is_met(self, state: Arrangement) -> bool:
        if self.stacked:
            return state.held is None and len(state.towers) <= 1
        if self.unstacked:
            return state.held is None and all(len(tower) == 1 for tower in state.towers)
        tops = {tower[-1] for tower in state.towers}
        return tops.issuperset(self.clear) and self.supports.items() <= state.supports().items()

    def forbids(self, block: str, below: str) -> bool:
        """Whether the block belongs elsewhere, or is in the way where it stands."""
        wanted = FLOOR if self.unstacked else self.supports.get(block)
        return below in self._reserved if wanted is None else wanted != below

    @cached_property
    def _reserved(self) -> set[str]:
        return {*self.supports.values(), *self.clear} - {FLOOR}

    def misplaced(self, state: Arrangement) -> set[str]:
        """The standing blocks that every plan has to move. Not for `stacked`, where there is a choice."""
        found: set[str] = set()
        for tower in state.towers:
            for height, (block, below) in enumerate(zip(tower, (FLOOR, *tower), strict=False)):
                if self.forbids(block, below):
                    found.update(tower[height:])
                    break
        return found
