"""Random problems of the `power-grid` domain: a radial network with a few tie lines, after a storm."""

from __future__ import annotations

from random import Random

from benchmarks.generators.families import Family
from benchmarks.generators.problem_text import problem_text


def make_problem(name: str, size: int, random: Random) -> str:
    """The text of a problem with `size` stations, three at least. It may have no plan."""
    stations = [f"s{number}" for number in range(1, size + 1)]
    # Hanging each station from one of the last few gives long chains, which only a recursive rule explains.
    feeders = {
        f"line{index}": (random.choice(stations[max(0, index - 3) : index]), stations[index])
        for index in range(1, size)
    }
    unjoined = [
        (a, b) for a in stations for b in stations if a != b and {a, b} not in map(set, feeders.values())
    ]
    ties = {f"tie{n}": ends for n, ends in enumerate(random.sample(unjoined, 1 + size // 6), 1)}

    generators = [stations[0], *random.sample(stations[1:], random.randint(0, 1))]
    damaged = random.sample(list(feeders), random.randint(1, 1 + size // 4))
    spares = [f"spare{number}" for number in range(1, random.randint(1, len(damaged)) + 1)]
    districts = {
        f"d{number}": random.sample(stations[1:], random.choice((1, 1, 2)))
        for number in range(1, 2 + size // 2)
    }

    init = [
        *([f"(runs {line} {start} {end})"] for line, (start, end) in (feeders | ties).items()),
        [f"(has-generator {station})" for station in generators],
        [f"(draws-from {district} {station})" for district in districts for station in districts[district]],
        [f"(generating {stations[0]})"] if random.random() < 0.8 else [],
        [f"(switched-in {line})" for line in feeders if random.random() < 0.75],
        [f"(damaged {line})" for line in damaged],
        [f"(tripped {district})" for district in districts if random.random() < 0.5],
        [f"(in-stock {spare})" for spare in spares],
    ]
    goal = [
        [f"(supplied {district})" for district in districts],
        [f"(not (damaged {damaged[0]}))"] if random.random() < 0.5 else [],
    ]
    objects = {"station": stations, "line": [*feeders, *ties], "district": list(districts), "spare": spares}
    return problem_text(name, "power-grid", objects, init, goal)


FAMILY = Family(
    "power-grid",
    make_problem,
    training_sizes=(3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9),
    test_sizes=(10, 11, 12, 13, 14, 16, 18, 20),
)
