"""The objects, initial facts and goals of each small domain, for a number of goal objects."""

from __future__ import annotations

from itertools import pairwise
from random import Random

World = tuple[dict[str, list[str]], list[str], list[str]]


def _names(stem: str, count: int) -> list[str]:
    return [f"{stem}{number}" for number in range(1, count + 1)]


def _tree(nodes: list[str], random: Random) -> list[tuple[str, str]]:
    """An edge to each node but the first, from an earlier one."""
    return [(random.choice(nodes[:index]), nodes[index]) for index in range(1, len(nodes))]


def waiter(size: int, random: Random) -> World:
    dishes, hands = _names("dish", size), ["left", "right"]
    counters, tables = _names("counter", 2), _names("table", 2 + size // 4)
    init = [f"(standing {random.choice(counters + tables)})", *(f"(empty {hand})" for hand in hands)]
    init += [f"(rests {dish} {random.choice(counters)})" for dish in dishes]
    goal = [f"(served {dish} {random.choice(tables)})" for dish in dishes]
    return {"spot": counters + tables, "dish": dishes, "hand": hands}, init, goal


def courier(size: int, random: Random) -> World:
    parcels, villages = _names("parcel", size), _names("village", 4 + size // 3)
    roads = _tree(villages, random)
    roads += [(a, b) for a, b in (random.sample(villages, 2) for _ in range(len(villages) // 4))]
    init = sorted({f"(road {a} {b})" for road in roads for a, b in (road, road[::-1])})
    init.append(f"(van-in {random.choice(villages)})")
    goal = []
    for parcel in parcels:
        origin, destination = random.sample(villages, 2)
        init.append(f"(waiting {parcel} {origin})")
        goal.append(f"(waiting {parcel} {destination})")
    return {"village": villages, "parcel": parcels}, init, goal


def workshop(size: int, random: Random) -> World:
    parts, machines = _names("part", size), _names("machine", 2)
    stages = _names("stage", 4 + size // 15)
    tools = _names("tool", len(stages) - 1)
    init = [f"(makes {tool} {a} {b})" for tool, (a, b) in zip(tools, pairwise(stages), strict=True)]
    for index, tool in enumerate(random.sample(tools, len(tools))):
        machine = machines[index % len(machines)]
        init.append(f"(fits {tool} {machine})")
        init.append(f"(mounted {tool} {machine})" if index < len(machines) else f"(racked {tool})")
    init += [f"(vacant {machine})" for machine in machines]
    goal = []
    for part in parts:
        init += [f"(on-bench {part})", f"(reached {part} {stages[0]})"]
        goal += [f"(reached {part} {random.choice(stages[1:])})", f"(on-bench {part})"]
    return {"part": parts, "machine": machines, "tool": tools, "stage": stages}, init, goal


def freight(size: int, random: Random) -> World:
    crates, vans = _names("crate", size), _names("van", 2 + size // 10)
    towns = [[f"{town}-station", *_names(f"{town}-yard", 2)] for town in _names("town", len(vans))]
    addresses = [address for town in towns for address in town]
    init, goal = [f"(stands train1 {random.choice(towns)[0]})"], []
    for van, town in zip(vans, towns, strict=True):
        init += [f"(station {town[0]})", f"(stands {van} {random.choice(town)})"]
        init += [f"(serves {van} {address})" for address in town]
    for crate in crates:
        origin, destination = random.sample(addresses, 2)
        init.append(f"(lies {crate} {origin})")
        goal.append(f"(lies {crate} {destination})")
    return {"address": addresses, "crate": crates, "van": vans, "train": ["train1"]}, init, goal


def kitchen(size: int, random: Random) -> World:
    """The larder holds what is ordered and one portion more."""
    guests, portions = _names("guest", size), _names("portion", size + 1)
    ingredients, pots = _names("ingredient", 2 + size // 8), _names("pot", random.randint(1, 2) + size // 12)
    stock = [random.choice(ingredients) for _ in portions]
    init = [f"({random.choice(['clean', 'dirty'])} {pot})" for pot in pots]
    for portion, ingredient in zip(portions, stock, strict=True):
        init += [f"(in-larder {portion})", f"(portion-of {portion} {ingredient})"]
    orders = zip(guests, random.sample(stock, size), strict=True)
    init += [f"(ordered {guest} {ingredient})" for guest, ingredient in orders]
    objects = {"guest": guests, "portion": portions, "ingredient": ingredients, "pot": pots}
    return objects, init, [f"(fed {guest})" for guest in guests]


def caretaker(size: int, random: Random) -> World:
    """The key to a room lies in an earlier one, so the rooms can be opened in order."""
    lamps, rooms = _names("lamp", size), _names("room", 3 + size // 3)
    doors, keys, init = _names("door", len(rooms) - 1), [], [f"(inside {rooms[0]})"]
    for number, (door, (near, far)) in enumerate(zip(doors, _tree(rooms, random), strict=True), 1):
        init += [f"(joins {door} {near} {far})", f"(joins {door} {far} {near})"]
        if random.random() < 0.5:
            keys.append(key := f"key{number}")
            place = random.choice(rooms[:number])
            init += [f"(locked {door})", f"(opens {key} {door})", f"(lying {key} {place})"]
    for lamp in lamps:
        init += [f"(lit {lamp})", f"(hangs {lamp} {random.choice(rooms)})"]
    objects = {"room": rooms, "door": doors, "key": keys, "lamp": lamps}
    return objects, init, [f"(not (lit {lamp}))" for lamp in lamps]


def laundry(size: int, random: Random) -> World:
    garments, init = _names("garment", size), []
    for garment in garments:
        init += [f"(soiled {garment})", f"(in-shape {garment})"]
        if random.random() < 0.35:
            init.append(f"(woollen {garment})")
    return {"garment": garments}, init, [f"(folded {garment})" for garment in garments]


def hanoi(size: int, random: Random) -> World:
    """The whole tower moves to another peg. The first disc is the smallest."""
    discs, pegs = _names("disc", size), _names("peg", 3)
    origin, destination, spare = random.sample(pegs, 3)
    init = [f"(bare {support})" for support in (discs[0], destination, spare)]
    init += [f"(sits {upper} {lower})" for upper, lower in pairwise([*discs, origin])]
    for number, disc in enumerate(discs, 1):
        init += [f"(may-sit {disc} {support})" for support in discs[number:] + pegs]
    goal = [f"(sits {upper} {lower})" for upper, lower in pairwise([*discs, destination])]
    return {"disc": discs, "peg": pegs}, init, goal
