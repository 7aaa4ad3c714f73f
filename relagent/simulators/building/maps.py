"""Random buildings as facts, and the same facts indexed for reading."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, permutations
from random import Random

from relagent.logic.formulas import Fact

CORNERS = ("ne", "nw", "se", "sw")


def random_links(rooms: Sequence[str], extra: int, random: Random) -> list[tuple[str, str]]:
    """A random tree of doorways and `extra` more. Those may join rooms that are neighbours already."""
    pairs = list(combinations(rooms, 2))
    part = {room: {room} for room in rooms}
    links = []
    for first, second in random.sample(pairs, len(pairs)):
        if second not in part[first]:
            links.append((first, second))
            joined = part[first] | part[second]
            part.update(dict.fromkeys(joined, joined))
    return links + [random.choice(pairs) for _ in range(extra)]


def map_facts(rooms: Sequence[str], links: Sequence[tuple[str, str]]) -> list[Fact]:
    facts: list[Fact] = [("room-node", room, f"{room}-{corner}") for room in rooms for corner in CORNERS]
    exits: dict[str, dict[str, str]] = {room: {} for room in rooms}
    for number, ends in enumerate(links, 1):
        for (room, door), (beyond, far_door) in permutations(
            zip(ends, (f"door{number}a", f"door{number}b"), strict=True)
        ):
            node = f"by-{door}"
            exits[room][door] = beyond
            facts += [("room-door", room, door), ("connected-door", door, far_door)]
            facts += [("room-node", room, node), ("door-node", door, node)]
    neighbours = {room: list(doors.values()) for room, doors in exits.items()}
    for target in rooms:
        away = distances(neighbours, target)
        for room in rooms:
            if room != target:
                path = f"{room}-to-{target}"
                facts += [("path", room, path), ("destination", path, target)]
                facts += [
                    ("pathdoor", path, door) for door, to in exits[room].items() if away[to] < away[room]
                ]
    return facts


def distances(neighbours: Mapping[str, Sequence[str]], start: str) -> dict[str, int]:
    found, queue = {start: 0}, [start]
    for room in queue:
        for beyond in neighbours[room]:
            if beyond not in found:
                found[beyond] = found[room] + 1
                queue.append(beyond)
    return found


class FloorPlan:
    """The static facts of a problem."""

    def __init__(self, facts: Iterable[Fact]) -> None:
        pairs: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for fact in sorted(facts):
            if len(fact) == 3:
                pairs[fact[0]].append((fact[1], fact[2]))
        self.rooms = list(dict.fromkeys(room for room, _ in pairs["room-node"]))
        self.room_of = {door: room for room, door in pairs["room-door"]}
        self.node_of = dict(pairs["door-node"])
        self.far_side = dict(pairs["connected-door"])
        origin, destination = {path: room for room, path in pairs["path"]}, dict(pairs["destination"])
        self._first_doors: dict[tuple[str, str], list[str]] = defaultdict(list)
        for path, door in pairs["pathdoor"]:
            if path in origin and path in destination:
                self._first_doors[origin[path], destination[path]].append(door)

    def doors_towards(self, room: str, target: str) -> list[str]:
        return self._first_doors.get((room, target), [])

    def exits(self, room: str) -> dict[str, str]:
        """Each door of a room, with the room behind it."""
        return {door: self.room_of[far] for door, far in self.far_side.items() if self.room_of[door] == room}


def changing_facts(init: Iterable[Fact]) -> set[Fact]:
    """All facts of `Whereabouts` that can ever hold. No action puts an item down, so they are few."""
    possible: set[Fact] = set()
    for fact in init:
        match fact:
            case ("room-node", room, node):
                possible.update((("current-room", room), ("at-node", node)))
            case ("contains", _, item) | ("item-node", item, _) | ("holding", item):
                possible.update((fact, ("holding", item)))
    return possible


class Whereabouts:
    """The changing facts of a state."""

    def __init__(self, facts: Iterable[Fact]) -> None:
        self.room = self.node = ""
        self.item_room: dict[str, str] = {}
        self.item_node: dict[str, str] = {}
        self.held: set[str] = set()
        for fact in facts:
            match fact:
                case ("current-room", room):
                    self.room = room
                case ("at-node", node):
                    self.node = node
                case ("contains", room, item):
                    self.item_room[item] = room
                case ("item-node", item, node):
                    self.item_node[item] = node
                case ("holding", item):
                    self.held.add(item)
