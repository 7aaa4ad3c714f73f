"""The worth of a clause, in bits: positives covered, less negatives covered, less literals had or lacking.

The paper counts each heuristic negative as one. An expert who chooses freely makes many of them wrong, and
the right clause then scores below zero. Here those of one situation count together, as the bits that it
takes to tell the expert's choice from them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import log2

from relagent.ilp.terms import linked
from relagent.learners.goals.hierarchy import COMPLETED
from relagent.logic.formulas import EQUALS, Atom, Formula, signed_atoms

ERROR = 10.0  # a positive left out, or a sure negative covered
_LACKING = 1.2  # of a literal's price, for an argument that nothing generates; so one that does pays off


@dataclass(frozen=True)
class Weights:
    bonus: float = ERROR  # for a positive, beside the bits saved among its alternatives
    stray: float = 1.5  # for each bit of choice that it opens where it does not cover the expert's
    generates: bool = True  # whether the operator's arguments are outputs


def tally(masks: Iterable[int]) -> dict[int, int]:
    """For each n above 0, the mask of the moments that are in exactly n of the masks."""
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


def choice_bits(counts: dict[int, int], where: int) -> float:
    """The bits to tell one choice from the counted alternatives, at each of some moments."""
    return sum(log2(1 + number) * (mask & where).bit_count() for number, mask in counts.items())


def literal_price(positives: int) -> float:
    """In bits. It grows with the examples, as more of them offer more coincidences."""
    return 2 + log2(max(positives, 1)) / 2


def length(parts: Iterable[Formula], head: Sequence[str]) -> float:
    """The number of literals, adjusted to prefer positive ones, and those about the head's variables."""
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
    reached = linked(inputs, atoms)
    return _LACKING * sum(
        (name not in reached) * (0.5 if name in mentioned and inputs else name not in mentioned)
        for name in outputs
    )
