"""Domains in which something runs out, or jobs have an order. Each has a generator of solvable problems."""

from __future__ import annotations

from itertools import pairwise
from random import Random

from benchmarks.small_domains.worlds import World, _names


def airline(size: int, random: Random) -> World:
    towns, planes = _names("town", 3 + size // 2), _names("plane", 1 + size // 4)
    levels, travellers = _names("level", 5), _names("traveller", 2 * size - 2)
    init = [f"(one-up {low} {high})" for low, high in pairwise(levels)]
    init += [f"(tank {plane} {random.choice(levels)})" for plane in planes]
    init += [f"(in-town {thing} {random.choice(towns)})" for thing in (*planes, *travellers)]
    moved = [*(plane for plane in planes if random.random() < 0.4), *travellers]
    goal = [f"(in-town {thing} {random.choice(towns)})" for thing in moved]
    return {"town": towns, "plane": planes, "level": levels, "traveller": travellers}, init, goal


def pottery(size: int, random: Random) -> World:
    pots, glazes, forms = _names("pot", 2 * size - 2), _names("glaze", 3), _names("form", 2)
    init, goal = [f"(stocked {glaze})" for glaze in glazes], []
    for pot in pots:
        traits = {"has-form": [*forms, "round"], "has-finish": ["smooth", "coarse"], "glazed": glazes}
        init += [f"({trait} {pot} {random.choice(values)})" for trait, values in traits.items()]
        traits["has-form"] = ["round"]
        wanted = random.sample(sorted(traits), random.randint(1, 3))
        goal += [f"({trait} {pot} {random.choice(traits[trait])})" for trait in wanted]
    return {"pot": pots, "glaze": glazes, "form": forms}, init, goal


def bakery(size: int, random: Random) -> World:
    orders, breads = _names("order", 2 * size), _names("bread", 2 * size)
    amounts = _names("amount", len(orders) + 1)
    init = [f"(free-shelves {amounts[0]})", *(f"(one-more {a} {b})" for a, b in pairwise(amounts))]
    for order in orders:
        init.append(f"(pending {order})")
        init += [f"(lists {order} {bread})" for bread in random.sample(breads, random.randint(1, 3))]
    return {"order": orders, "bread": breads, "amount": amounts}, init, [f"(sent {o})" for o in orders]


def clinic(size: int, random: Random) -> World:
    """A secret round of visits meets each patient once, so that there is a plan."""
    days, villages, patients = _names("day", 2 * size), _names("village", 3), _names("patient", 4 * size)
    visits, init = {day: random.choice(villages) for day in days}, [f"(unspent {day})" for day in days]
    for patient in patients:
        first, *others = random.sample(days, 4)
        init.append(f"(stays {patient} {first} {visits[first]})")
        init += [f"(stays {patient} {day} {random.choice(villages)})" for day in others]
    return {"patient": patients, "day": days, "village": villages}, init, [f"(seen {p})" for p in patients]


WORLDS = {world.__name__: world for world in (airline, pottery, bakery, clinic)}
