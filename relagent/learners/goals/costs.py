"""The worth of a clause, in bits: positives covered, less negatives covered, less literals had or lacking.

The paper counts each heuristic negative as one. An expert who chooses freely makes many of them wrong, and
the right clause then scores below zero. Here those of one situation count together, as the bits that it
takes to tell the expert's choice from them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import log2

from relagent.learners.goals.hierarchy import COMPLETED
from relagent.logic.formulas import EQUALS, Atom, Formula, signed_atoms
from relagent.logic.relations import Rows

ERROR = 10.0  # a positive left out, or a sure negative covered
_LACKING = 1.2  # of a literal's price, for an argument that nothing generates; so one that does pays off


@dataclass(frozen=True)
class Weights:
    bonus: float = ERROR  # for a positive, beside the bits saved among its alternatives
    stray: float = 1.5  # for each bit of doubt that it adds where it does not cover the expert's choice
    generates: bool = True  # whether the operator's arguments are outputs


def union(rows: Rows) -> int:
    found = 0
    for mask in rows.values():
        found |= mask
    return found


def count(rows: Rows) -> int:
    return sum(mask.bit_count() for mask in rows.values())


def tally(masks: Iterable[int]) -> dict[int, int]:
    """From each number above 0 to the moments that so many of the masks have."""
    digits: list[int] = []  # a binary counter for each moment
    for carry in masks:
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
            if not carry:
                break
        else:
            digits.append(carry)
    groups = {0: -1}
    for place, digit in enumerate(digits):
        parts = (
            (n + (on << place), mask & (digit if on else ~digit))
            for n, mask in groups.items()
            for on in (0, 1)
        )
        groups = {number: mask for number, mask in parts if mask}
    del groups[0]
    return groups


def doubt(counts: dict[int, int], where: int) -> float:
    """The bits to tell one choice from the counted alternatives, at each of some moments."""
    return sum(log2(1 + number) * (mask & where).bit_count() for number, mask in counts.items())


def literal_price(positives: int) -> float:
    """More examples offer more coincidences."""
    return 2 + log2(max(positives, 1)) / 2


def length(parts: Iterable[Formula], head: Sequence[str]) -> float:
    """In literals. Of two that do as well, the plainer and the one nearer to the head is shorter."""
    total = 0.0
    for part in parts:
        for atom, positive in signed_atoms(part):
            total += 0.6 if atom.predicate == EQUALS and positive else 1.0
            total += 0.1 * (not positive) + 0.5 * atom.predicate.startswith(COMPLETED)
            total += 0.02 * len(atom.args) - 0.06 * sum(arg in head for arg in atom.args)
    return total


def lacking(parts: Iterable[Formula], inputs: Sequence[str], outputs: Sequence[str]) -> float:
    """About the literals still needed to generate the operator's arguments from the parent's, if any."""
    atoms = [set(part.args) for part in parts if isinstance(part, Atom)]
    mentioned = set().union(*atoms)
    reached = set(inputs)
    while linked := [args for args in atoms if args & reached and not args <= reached]:
        reached.update(*linked)
    return _LACKING * sum(
        (name not in reached) * (0.5 if name in mentioned and inputs else name not in mentioned)
        for name in outputs
    )
