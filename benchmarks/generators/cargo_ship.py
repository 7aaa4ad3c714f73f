"""Random problems of the `cargo-ship` domain: a one-way voyage, begun with some cargo stowed anyhow."""

from __future__ import annotations

from itertools import pairwise
from random import Random

from benchmarks.generators.families import Family
from benchmarks.generators.fast_downward import RELAXED_SEARCH
from benchmarks.generators.problem_text import problem_text


def make_problem(name: str, size: int, random: Random) -> str:
    """The text of a problem with `size` pieces of cargo. It may have no plan."""
    ports = [f"port{number}" for number in range(1, random.choice((2, 3, 3)) + 1)]
    holds = [f"hold{number}" for number in range(1, random.randint(1 + size // 7, 1 + size // 4) + 1)]
    drums = [f"drum{number}" for number in range(1, random.randint(0, 1 + size // 7) + 1)]
    crates = [f"crate{number}" for number in range(1, size - len(drums) + 1)]
    cargo = [*crates, *drums]
    # With two pieces aboard all the way the ship can always be trimmed. That a large problem has no plan,
    # the planner could prove only by visiting all states.
    through = crates[:2] if size > 4 else []

    tops = {bay: bay for bay in ("deck", *holds)}
    stowed: dict[str, str] = {}
    waiting: dict[str, int] = {}
    for piece in random.sample(cargo, size):
        bays = [bay for bay, top in tops.items() if top not in drums]
        if bays and random.random() < 0.7:
            bay = random.choice(bays)
            stowed[piece], tops[bay] = tops[bay], piece
        else:
            waiting[piece] = 0 if piece in through else random.randrange(len(ports) - 1)
    heavy = [piece for piece in cargo if random.random() < 0.35]
    fragile = [piece for piece in cargo if piece not in heavy[1:] and random.random() < 0.45]
    bound_for = {piece: random.choice(ports[waiting.get(piece, 0) + 1 :]) for piece in cargo}
    bound_for |= dict.fromkeys(through, ports[-1])

    init = [
        [f"(passage {start} {end})" for start, end in pairwise(ports)],
        [f"(bound-for {piece} {port})" for piece, port in bound_for.items()],
        [f"(heavy {piece})" for piece in heavy],
        [f"(fragile {piece})" for piece in fragile],
        [f"(moored {ports[0]})"],
        [f"(ashore {piece} {ports[port]})" for piece, port in waiting.items()],
        [f"(on {piece} {support})" for piece, support in stowed.items()],
        [f"(lashed {piece})" for piece in stowed if random.random() < 0.2],
    ]
    ballast = random.choice(cargo) if size > 2 and random.random() < 0.5 else None
    goal = [[f"(delivered {piece})" for piece in cargo if piece != ballast]]
    objects = {"port": ports, "bay": holds, "crate": crates, "drum": drums}
    return problem_text(name, "cargo-ship", objects, init, goal)


FAMILY = Family(
    "cargo-ship",
    make_problem,
    training_sizes=(2, 3, 3, 3, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5),
    test_sizes=(6, 6, 6, 7, 7, 7, 8, 8),
    test_search=RELAXED_SEARCH,
    failing_plans=10,
    probes_faults=True,
)
