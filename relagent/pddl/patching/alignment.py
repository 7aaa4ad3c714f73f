"""Which parts of a changed formula are parts of the old one: a tree edit distance, counted in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from relagent.logic.formulas import And, Atom, Exists, Forall, Formula, Or, children

# A position in the old parts and one in the new; None on one side for a part that is added or dropped.
Pair: TypeAlias = tuple[int | None, int | None]

_MAX_COMPARISONS = 100_000  # past this many, what still differs is replaced whole


@dataclass(frozen=True, slots=True)
class Alignment:
    """The cheapest way from one formula to another.

    `edit` keeps the list and changes its items as `pairs` match them. `wrap` finds the old
    formula in part `position` of the new one, and `unwrap` the new in that part of the old.
    """

    kind: Literal["keep", "replace", "edit", "wrap", "unwrap"]
    cost: int
    position: int = 0
    pairs: tuple[Pair, ...] = ()


class Aligner:
    """Remembers formulas by identity, as hashing one takes as long as walking it."""

    def __init__(self) -> None:
        self._found: dict[tuple[int, int], Alignment] = {}
        self._weights: dict[int, int] = {}
        self._held: list[Formula] = []  # or a new formula could take the identity of a freed one

    def align(self, old: Formula, new: Formula) -> Alignment:
        key = id(old), id(new)
        if key not in self._found:
            self._held += old, new
            self._found[key] = Alignment("keep", 0) if old == new else self._cheapest(old, new)
        return self._found[key]

    def _weight(self, formula: Formula) -> int:
        if id(formula) not in self._weights:
            self._held.append(formula)
            self._weights[id(formula)] = 1 + len(_words(formula)) + sum(map(self._weight, children(formula)))
        return self._weights[id(formula)]

    def _cheapest(self, old: Formula, new: Formula) -> Alignment:
        old_weight, new_weight = self._weight(old), self._weight(new)
        # One less than dropping and adding, so that the new part takes the old one's place.
        best = Alignment("replace", old_weight + new_weight - 1)
        if len(self._found) > _MAX_COMPARISONS:
            return best
        if _same_shape(old, new) and (edit := self._edit(old, new)).cost <= best.cost:
            best = edit
        for position, part in enumerate(children(new)):
            around = new_weight - self._weight(part)
            if around < best.cost and (cost := around + self.align(old, part).cost) < best.cost:
                best = Alignment("wrap", cost, position)
        for position, part in enumerate(children(old)):
            around = old_weight - self._weight(part)
            if around < best.cost and (cost := around + self.align(part, new).cost) < best.cost:
                best = Alignment("unwrap", cost, position)
        return best

    def _edit(self, old: Formula, new: Formula) -> Alignment:
        before, after = _words(old), _words(new)
        cost = (type(old) is not type(new)) + abs(len(before) - len(after))
        cost += sum(one != other for one, other in zip(before, after, strict=False))
        if isinstance(old, And | Or):
            parts_cost, pairs = self.match(old.parts, children(new))
        else:
            pairs = tuple((position, position) for position in range(len(children(old))))
            parts_cost = sum(each.cost for each in map(self.align, children(old), children(new)))
        return Alignment("edit", cost + parts_cost, pairs=pairs)

    def match(self, old: Sequence[Formula], new: Sequence[Formula]) -> tuple[int, tuple[Pair, ...]]:
        """The cheapest matching of two lists of parts that keeps their order."""
        shorter = min(len(old), len(new))
        start = next((i for i in range(shorter) if old[i] != new[i]), shorter)
        tail = next((i for i in range(shorter - start) if old[-1 - i] != new[-1 - i]), shorter - start)
        end = len(old) - tail, len(new) - tail
        # For each two positions: the cost of matching all from there on, and the first pair in doing so.
        table: dict[tuple[int, int], tuple[int, Pair]] = {}
        for i in range(end[0], start - 1, -1):
            for j in range(end[1], start - 1, -1):
                options: list[tuple[int, Pair]] = []
                if i < end[0] and j < end[1]:
                    options.append((table[i + 1, j + 1][0] + self.align(old[i], new[j]).cost, (i, j)))
                if i < end[0]:
                    options.append((table[i + 1, j][0] + self._weight(old[i]), (i, None)))
                if j < end[1]:
                    options.append((table[i, j + 1][0] + self._weight(new[j]), (None, j)))
                table[i, j] = min(options, key=lambda option: option[0], default=(0, (None, None)))
        pairs: list[Pair] = [(position, position) for position in range(start)]
        i = j = start
        while (i, j) != end:
            pairs.append(table[i, j][1])
            i, j = i + (pairs[-1][0] is not None), j + (pairs[-1][1] is not None)
        pairs += [(i + offset, j + offset) for offset in range(tail)]
        return table[start, start][0], tuple(pairs)


def _words(formula: Formula) -> tuple[object, ...]:
    """What a formula holds besides its keyword and its subformulas."""
    if isinstance(formula, Atom):
        return formula.predicate, *formula.args
    return formula.variables if isinstance(formula, Exists | Forall) else ()


def _same_shape(old: Formula, new: Formula) -> bool:
    kinds = {type(old), type(new)}
    return len(kinds) == 1 or kinds in ({And, Or}, {Exists, Forall})
