"""The episodic database, against states that are plainly replayed."""

from itertools import pairwise, product
from random import Random

import pytest

from relagent.learners.goals import episodic
from relagent.learners.goals.episodic import EpisodicDatabase, selecting
from relagent.logic.formulas import And, Atom, Exists, Not, Or, Variable
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.pddl.traces import Situation, Trace, fact_changes

DOMAIN = parse_domain("""(define (domain lamps)
  (:requirements :typing :derived-predicates :existential-preconditions :disjunctive-preconditions)
  (:types lamp) (:predicates (lit ?l - lamp) (wired ?a ?b - lamp) (spare ?l - lamp) (fed ?l - lamp))
  (:derived (fed ?l - lamp) (or (lit ?l) (exists (?o - lamp) (and (wired ?o ?l) (fed ?o))))))""")
LAMPS = "abc"
CHANGING = [*(("lit", lamp) for lamp in LAMPS), *(("wired", *pair) for pair in product(LAMPS, LAMPS))]
X, Y = Variable("?x", ("lamp",)), Variable("?y", ("lamp",))
PREDICATES = ("lit", "spare", "fed", "goal:lit", "open:lit", "pursuing:fix", "pursuing:try", "completed:try")


def trace_of(states, stacks):
    init = " ".join(f"({' '.join(fact)})" for fact in sorted(states[0]))
    text = f"(define (problem p) (:domain lamps) (:objects a b c - lamp) (:init {init}) (:goal (lit a)))"
    changes = [((), ()), *(fact_changes(*pair) for pair in pairwise(states))]
    situations = (Situation(*change, pursuing=stack) for change, stack in zip(changes, stacks, strict=True))
    return Trace(parse_problem(text, DOMAIN), tuple(situations))


def random_trace(random):
    states, stacks = [{("spare", "b"), *random.sample(CHANGING, 3)}], [()]
    rate = random.choice((0.1, 1))
    for _ in range(random.randrange(40)):
        states.append(states[-1] ^ set(random.sample(CHANGING, 2) if random.random() < rate else ()))
        stack = stacks[-1]
        if random.random() < 0.4:
            kept = stack[: random.choice((0, 1, 1, 1))]
            stack = (*kept, *((name, random.choice(LAMPS)) for name in ("fix", "try")[len(kept) :]))
            stack = stack[: random.choice((0, 1, 2, 2, 2))]
        stacks.append(stack)
    return trace_of(states, stacks)


def replayed(trace):
    """All that holds in each situation."""
    before, completed = (), set()
    for (state, _), situation in zip(trace.states(), trace.situations, strict=True):
        stack = situation.pursuing
        if stack[:1] != before[:1]:
            completed = set()
        elif stack != before:
            completed |= set(before[1:])
        fed = {fact[1] for fact in state if fact[0] == "lit"}
        for _ in LAMPS:
            fed |= {to for source, to in product(fed, LAMPS) if ("wired", source, to) in state}
        yield {
            *state,
            *(("fed", lamp) for lamp in fed),
            ("goal:lit", "a"),
            *([] if ("lit", "a") in state else [("open:lit", "a")]),
            *((f"pursuing:{name}", lamp) for name, lamp in stack),
            *((f"completed:{name}", lamp) for name, lamp in completed),
        }
        before = stack


def random_formula(random, depth=2, variable="?x"):
    """With a function that says whether it holds of a lamp, given the facts."""
    kind = random.randrange(5) if depth else 0
    if kind == 0:
        name = random.choice(PREDICATES)
        return Atom(name, (variable,)), lambda facts, lamp: (name, lamp) in facts
    if kind == 1 and variable == "?x":
        body, holds = random_formula(random, depth - 1, "?y")
        return Exists((Y,), And((Atom("wired", ("?x", "?y")), body))), lambda facts, lamp: any(
            ("wired", lamp, other) in facts and holds(facts, other) for other in LAMPS
        )
    (first, one), (second, two) = (random_formula(random, depth - 1, variable) for _ in range(2))
    if kind == 2:
        return And((first, second)), lambda *args: one(*args) and two(*args)
    if kind == 3:
        return Or((first, second)), lambda *args: one(*args) or two(*args)
    return Not(first), lambda *args: not one(*args)


@pytest.mark.parametrize("window", [1, 3, 4096])
def test_queries_and_ranges_agree_with_replayed_states(window, monkeypatch):
    monkeypatch.setattr(episodic, "_WINDOW", window)
    for seed in range(25):
        random = Random(f"{window} {seed}")
        trace = random_trace(random)
        database, states = EpisodicDatabase(DOMAIN, trace), list(replayed(trace))
        for formula, holds in (random_formula(random) for _ in range(8)):
            expected = [[(lamp,) for lamp in LAMPS if holds(facts, lamp)] for facts in states]
            assert [sorted(database.query(formula, n, [X])) for n in range(len(states))] == expected, formula
            ranges = database.ranges(formula, [X])
            for lamp in LAMPS:
                own = ranges.get((lamp,), [])
                assert [n for stretch in own for n in stretch] == [
                    n for n, rows in enumerate(expected) if (lamp,) in rows
                ], formula
                assert all(first.stop < second.start for first, second in pairwise(own))


def test_a_range_is_not_cut_at_the_edge_of_a_window():
    size = episodic._WINDOW + 10
    states = [{("lit", "a"), *([("lit", "b")] if n % 2 else [])} for n in range(size)]
    database = EpisodicDatabase(DOMAIN, trace_of(states, [()] * size))
    assert database.ranges(Atom("lit", ("?x",)), [X]) == {
        ("a",): [range(size)],
        ("b",): [range(n, n + 1) for n in range(1, size, 2)],
    }


def test_a_few_times_are_picked_from_many_changes():
    states = [{("lit", "b")} if n % 2 else set() for n in range(100)]
    database = EpisodicDatabase(DOMAIN, trace_of(states, [()] * 100))
    assert database.rows("lit", [selecting(n) for n in (1, 50, 99)]) == {("b",): 0b101}
