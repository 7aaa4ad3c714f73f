"""A rule tested on a whole trace at once, against one situation at a time; and the memory that it takes."""

from __future__ import annotations

import argparse
import time
import tracemalloc
from random import Random

from relagent.learners.goals.episodic import EpisodicDatabase
from relagent.logic.formulas import And, Atom, Exists, Fact, Formula, Not, Variable
from relagent.logic.relations import Row
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.traces import Situation, Trace, fact_changes

_ROOMS, _ITEMS = 12, 6
_SELDOM = 100  # situations for each that changes something

DOMAIN = parse_domain("""(define (domain patrol)
  (:requirements :typing :derived-predicates :existential-preconditions) (:types room item)
  (:predicates (in ?r - room) (next ?r ?s - room) (contains ?r - room ?i - item) (near ?i - item))
  (:derived (near ?i - item) (exists (?r ?s - room) (and (in ?r) (next ?r ?s) (contains ?s ?i)))))""")

_HERE, _THERE, _ITEM = Variable("?r", ("room",)), Variable("?s", ("room",)), Variable("?i", ("item",))
_IN, _SOUGHT = Atom("in", ("?r",)), Atom("pursuing:get", ("?i",))
_TOWARDS = And((_SOUGHT, _IN, Atom("next", ("?r", "?s")), Atom("contains", ("?s", "?i"))))
RULES: dict[str, tuple[Formula, tuple[Variable, ...]]] = {
    "one fact": (_IN, (_HERE,)),
    "join with a goal": (Exists((_HERE, _ITEM), _TOWARDS), (_THERE,)),
    "derived, denied": (And((_SOUGHT, Not(Atom("near", ("?i",))))), (_ITEM,)),
}


def wandering(situations: int, changes: int, seed: int = 0) -> Trace:
    """In so many situations the agent goes on round a ring, and may see an item move or take a new goal."""
    random = Random(seed)
    rooms, items = [f"r{n}" for n in range(_ROOMS)], [f"i{n}" for n in range(_ITEMS)]
    here, places, goal = 0, {item: random.choice(rooms) for item in items}, (("get", items[0]),)

    def state() -> set[Fact]:
        return {("in", rooms[here]), *(("contains", room, item) for item, room in places.items())}

    ring = {("next", room, rooms[(n + way) % _ROOMS]) for n, room in enumerate(rooms) for way in (1, -1)}
    problem = parse_problem(
        f"(define (problem p) (:domain patrol) (:objects {' '.join(rooms)} - room {' '.join(items)} - item)"
        f" (:init {' '.join('(' + ' '.join(fact) + ')' for fact in sorted(ring | state()))}) (:goal (and)))",
        DOMAIN,
    )
    eventful, found = set(random.sample(range(1, situations), changes)), []
    for number in range(situations):
        before = state()
        if number in eventful:
            here = (here + random.choice((1, -1))) % _ROOMS
            if random.random() < 0.2:
                places[random.choice(items)] = random.choice(rooms)
            if random.random() < 0.1:
                goal = (("get", random.choice(items)),)
        found.append(Situation(*fact_changes(before, state()), pursuing=goal))
    return Trace(problem, tuple(found))


def timed(database: EpisodicDatabase, formula: Formula, unknown: tuple[Variable, ...]) -> tuple[float, float]:
    """The seconds of one situation at a time, and of all at once. Their answers must be the same."""
    situations = range(len(database.trace.situations))
    start = time.process_time()
    ranges = database.ranges(formula, unknown)
    middle = time.process_time()
    singly = [database.query(formula, situation, unknown) for situation in situations]
    end = time.process_time()
    spread: list[list[Row]] = [[] for _ in situations]
    for row, stretches in ranges.items():
        for situation in (situation for stretch in stretches for situation in stretch):
            spread[situation].append(row)
    if [*map(sorted, spread)] != [*map(sorted, singly)]:
        raise SystemExit(f"the answers differ for {formula}")
    return end - middle, middle - start


def kilobytes(trace: Trace) -> tuple[float, float]:
    """What the database keeps beside the trace, and the peak of a range query above that."""
    tracemalloc.start()
    database = EpisodicDatabase(DOMAIN, trace)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.reset_peak()
    database.ranges(*RULES["join with a goal"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return kept / 1000, (peak - kept) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranges", description=__doc__)
    parser.add_argument("--situations", type=int, default=100_000, metavar="N", help="default: 100000")
    size = parser.parse_args().situations
    if size < 10 * _SELDOM:
        parser.error(f"expected at least {10 * _SELDOM} situations")
    row = "{:<18}{:>10}{:>12}{:>12}{:>8}"
    print(row.format("rule", "changes", "singly s", "ranges s", "ratio"))
    for changes in (size - 1, size // _SELDOM):
        database = EpisodicDatabase(DOMAIN, wandering(size, changes))
        for name, rule in RULES.items():
            singly, at_once = timed(database, *rule)
            times = f"{singly:.2f}", f"{at_once:.3f}", f"{singly / max(at_once, 1e-6):.0f}"
            print(row.format(name, changes, *times), flush=True)
    row, few = "{:>10}{:>10}{:>14}{:>12}", size // _SELDOM
    print("\n" + row.format("situations", "changes", "database kB", "query kB"))
    for situations, changes in ((size // 10, few), (size, few), (size, 10 * few)):
        figures = (f"{amount:.0f}" for amount in kilobytes(wandering(situations, changes)))
        print(row.format(situations, changes, *figures))


if __name__ == "__main__":
    main()
