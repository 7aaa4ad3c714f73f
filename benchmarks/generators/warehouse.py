"""Random problems of the `warehouse` domain: a narrow floor, on which pallets stand in each other's way."""

from __future__ import annotations

from itertools import permutations
from random import Random

from benchmarks.generators.families import Family
from benchmarks.generators.problem_text import problem_text


def make_problem(name: str, size: int, random: Random) -> str:
    """The text of a problem with `size` pallets. It may have no plan."""
    cells = {f"{row}{column}": (n, column) for n, row in enumerate("ab") for column in range(1, size + 3)}
    pallets = [f"pallet{number}" for number in range(1, size + 1)]
    start, *places = random.sample(sorted(cells), size + 1)
    steps = [
        (a, b)
        for a, b in permutations(cells, 2)
        if sum(abs(x - y) for x, y in zip(cells[a], cells[b], strict=True)) == 1
    ]
    init = [
        [f"(next {a} {b})" for a, b in steps],
        [f"(forklift-at {start})", "(forks-free)"],
        [f"(at {pallet} {spot})" for pallet, spot in zip(pallets, places, strict=True)],
    ]
    goal = [
        [
            f"(at {pallet} {spot})"
            for pallet, spot in zip(pallets[:2], random.sample(sorted(cells), 2), strict=False)
        ]
    ]
    return problem_text(name, "warehouse", {"spot": list(cells), "pallet": pallets}, init, goal)


FAMILY = Family(
    "warehouse",
    make_problem,
    training_sizes=(1, 2, 2, 2, 3, 3),
    test_sizes=(3, 4, 4),
    failing_plans=2,
    near_misses=4,
)
