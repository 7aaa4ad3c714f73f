"""Domains in which something must travel, each with a seeded generator of solvable problems."""

from __future__ import annotations

from itertools import combinations, pairwise, product
from random import Random

from benchmarks.small_domains.worlds import World, _names, _tree


def _both_ways(predicate: str, edges: list[tuple[str, str]]) -> list[str]:
    return sorted({f"({predicate} {a} {b})" for edge in edges for a, b in (edge, edge[::-1])})


def _grid(side: int) -> tuple[list[str], list[tuple[str, str]]]:
    rows = [[f"s{x}-{y}" for x in range(side)] for y in range(side)]
    lines = [*rows, *zip(*rows, strict=True)]
    return [name for row in rows for name in row], [edge for line in lines for edge in pairwise(line)]


def warehouse(size: int, random: Random) -> World:
    squares, edges = _grid(2 + size // 2)
    boxes = _names("box", size)
    init = [*_both_ways("borders", edges), f"(on trolley1 {random.choice(squares)})", "(bare trolley1)"]
    init += [f"(on {box} {random.choice(squares[1:])})" for box in boxes]
    goal = [f"(on {box} {random.choice(squares)})" for box in boxes]
    return {"square": squares, "box": boxes, "trolley": ["trolley1"]}, init, goal


def barges(size: int, random: Random) -> World:
    quays, bales = _names("quay", 3 + size // 2), _names("bale", size)
    boats, skippers = _names("barge", 2 + size // 8), _names("skipper", 2 + size // 10)
    canals = _tree(quays, random) + [tuple(random.sample(quays, 2)) for _ in range(len(quays) // 2)]
    paths = {f"{a}-{b}": (a, b) for a, b in _tree(random.sample(quays, len(quays)), random)}
    init = _both_ways("canal", canals)
    init += _both_ways("footpath", [(end, stile) for stile, ends in paths.items() for end in ends])
    init += [f"(unmanned {boat})" for boat in boats]
    goal = []
    for kind, things, share in (("skipper", skippers, 0.6), ("barge", boats, 0.6), ("bale", bales, 1)):
        for thing in things:
            init += [f"({kind} {thing})", f"(by {thing} {random.choice(quays)})"]
            goal += [f"(by {thing} {random.choice(quays)})"] * (random.random() < share)
    return {"object": [*quays, *paths, *bales, *boats, *skippers]}, init, goal


def castle(size: int, random: Random) -> World:
    """The barred rooms lie together and take one cut, or apart and take any. Their keys are in reach."""
    rooms, edges = _grid(3 + size // 4)
    keys, cuts = _names("key", 3 + size // 4), _names("cut", 3)
    steps, together = [step for edge in edges for step in (edge, edge[::-1])], random.random() < 0.5
    start, first = random.sample(rooms, 2)
    barred = {first: cuts[0]}
    while len(barred) < len(rooms) // 4:
        room = random.choice([b for a, b in steps if b != start and (a in barred or not together)])
        barred[room] = cuts[0] if together else random.choice(cuts)
    outside = [start]
    for room in outside:
        outside += [b for a, b in steps if a == room and b not in barred and b not in outside]
    init = [*_both_ways("adjoins", edges), f"(warden-in {start})", "(hands-free)"]
    init += [f"({kind} {x})" for kind, own in (("room", rooms), ("key", keys), ("cut", cuts)) for x in own]
    init += [f"(passable {room})" for room in rooms if room not in barred]
    init += [
        fact for room, cut in barred.items() for fact in (f"(barred {room})", f"(takes-cut {room} {cut})")
    ]
    for number, key in enumerate(keys):
        init.append(f"(has-cut {key} {cuts[number % len(cuts)]})")
        init.append(f"(lies {key} {random.choice(outside if number < len(cuts) else rooms)})")
    goal = [f"(lies {key} {random.choice(rooms)})" for key in random.sample(keys, 1 + size // 4)]
    return {"object": [*rooms, *keys, *cuts]}, init, goal


def tower(size: int, random: Random) -> World:
    blocks, height = 2 + size // 20, 4 + 2 * (size // 10)
    storeys, guests = [f"n{n}" for n in range(blocks * height + 1)], _names("guest", size)
    locals_, expresses = _names("local", blocks), _names("express", 1 + size // 12)
    served = {lift: storeys[n * height : (n + 1) * height + 1] for n, lift in enumerate(locals_)}
    served |= dict.fromkeys(expresses, storeys[:: height // 2])
    init = [f"(below {a} {b})" for a, b in combinations(storeys, 2)]
    init += [f"(one-more {a} {b})" for a, b in pairwise(storeys)]
    init += [f"(allows {lift} {n})" for lift, n in product(served, storeys[1:3])]
    for lift, own in served.items():
        init += [f"(halts {lift} {random.choice(own)})", f"(load {lift} n0)"]
        init += [f"(serves {lift} {storey})" for storey in own]
    trips = {guest: random.sample(storeys, 2) for guest in guests}
    init += [f"(waits {guest} {start})" for guest, (start, _) in trips.items()]
    goal = [f"(waits {guest} {end})" for guest, (_, end) in trips.items()]
    return {"amount": storeys, "guest": guests, "local": locals_, "express": expresses}, init, goal


WORLDS = {world.__name__: world for world in (warehouse, barges, castle, tower)}
