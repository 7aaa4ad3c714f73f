from itertools import product
from random import Random

import pytest

from relagent.ilp.paths import Distances, Nearer, reachability
from relagent.logic.evaluator import Model
from relagent.logic.formulas import And, Atom, Not, Variable
from relagent.logic.relations import Database, Objects

PLACES = list("abcdefg")
ENDS = Variable("?from"), Variable("?to")
ALONG = And((Atom("road", ("?from", "?to")), Not(Atom("shut", ("?to",)))))
NEARER = Nearer("nearer", ENDS, ALONG, Atom("wanted", ("?to",)))


def model(facts):
    database = Database(Objects(dict.fromkeys(PLACES, ())), dict.fromkeys(facts, 1))
    return Model([*NEARER.rules("closer"), reachability("reach", ENDS, ALONG)], database)


def test_paths_keep_to_their_guard():
    roads = [("road", *pair) for pair in ("ab", "bc", "ad", "de", "ec")]
    for shut, steps, reached in (([], {"ab": 2}, "abcde"), ([("shut", "b")], {"ad": 3}, "acde")):
        world = model([*roads, ("wanted", "c"), *shut])
        assert Distances().of(NEARER, world, product("a", PLACES)) == {tuple(k): n for k, n in steps.items()}
        assert {end for start, end in world.facts("reach") if start == "a"} == set(reached)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_agrees_with_the_rules(seed):
    random = Random(seed)
    facts = [("road", *pair) for pair in product(PLACES, PLACES) if random.random() < 0.25]
    facts += [(name, random.choice(PLACES)) for name in ("wanted", "wanted", "shut")]
    world = model(facts)
    assert Distances().of(NEARER, world, product(PLACES, PLACES)).keys() == world.facts("nearer").keys()
