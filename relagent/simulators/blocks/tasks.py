"""Seeded tasks of the blocks world."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from random import Random

from relagent.logic.formulas import And, Atom, Fact, Formula
from relagent.pddl.model import Problem
from relagent.simulators.blocks.arrangement import FLOOR, Arrangement, TowerGoal, standing

# Each kind of goal, with the fewest blocks that it needs.
GOALS = {"clear": 2, "on": 2, "stack": 2, "unstack": 2, "towers": 2, "mixed": 3}


def generate(count: int, kind: str, gripper: bool, domain_name: str, seed: int) -> Problem:
    """The start is uniform over the states with an empty hand in which the goal does not hold."""
    random = Random(f"blocks {seed}")
    blocks = [f"b{number}" for number in range(1, count + 1)]
    atoms = tuple(Atom(fact[0], fact[1:]) for fact in _goal_facts(kind, blocks, gripper, random))
    formula: Formula = atoms[0] if len(atoms) == 1 else And(atoms)
    goal = TowerGoal.of(formula)
    while goal.is_met(start := uniform_arrangement(blocks, random)):
        pass
    objects = dict.fromkeys(blocks, ("block",))
    init = tuple(sorted(start.facts(gripper), key=lambda fact: fact[0]))
    return Problem(f"blocks-{kind}-{count}-{seed}", domain_name, objects, init, formula)


def uniform_arrangement(blocks: Sequence[str], random: Random) -> Arrangement:
    """Cutting a shuffled row is uniform for one number of towers, which is drawn by its share of states."""
    count = len(blocks)
    # There are C(n-1, k-1) n! / k! states with k towers. Logarithms keep that within a float.
    logs = [-math.lgamma(k) - math.lgamma(count - k + 1) - math.lgamma(k + 1) for k in range(1, count + 1)]
    largest = max(logs)
    (cuts,) = random.choices(range(count), [math.exp(log - largest) for log in logs])
    row = random.sample(blocks, count)
    edges = [0, *sorted(random.sample(range(1, count), cuts)), count]
    return Arrangement(tuple(sorted(tuple(row[start:end]) for start, end in pairwise(edges))))


def _goal_facts(kind: str, blocks: Sequence[str], gripper: bool, random: Random) -> list[Fact]:
    if kind in ("stack", "unstack"):
        return [(f"all-{kind}ed",)]
    if kind == "towers":
        supports = uniform_arrangement(blocks, random).supports()
        # In the order of the blocks' names, which gives away nothing of the order of building.
        return [standing(block, supports[block], gripper) for block in blocks]
    if kind == "clear":
        return [("clear", random.choice(blocks))]
    if kind == "on":
        return [("on", *random.sample(blocks, 2))]
    a, b, c = random.sample(blocks, 3)
    shapes: list[list[Fact]] = [
        [standing(a, FLOOR, gripper), ("clear", a)],
        [standing(b, FLOOR, gripper), ("on", a, b)],
        [standing(b, FLOOR, gripper), ("on", a, b), standing(c, FLOOR, gripper)],
        [standing(c, FLOOR, gripper), ("on", b, c), ("on", a, b)],
    ]
    return random.choice(shapes)
