"""A pack answers as the evaluator does, one literal at a time."""

import itertools
import random

import numpy as np
import pytest

from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import And, Atom, Exists, Not, Variable
from relagent.logic.packs import Lanes, Pack, Probe, Some, Tables
from relagent.logic.relations import Database
from tests.logic.test_evaluator import BASIC, DERIVED, OBJECTS, TYPES, random_program, random_states

# On both sides of each change in the size or number of words.
each_state_count = pytest.mark.parametrize("state_count", [1, 16, 17, 32, 33, 64, 65, 130])


def random_model(rng, state_count):
    states = [state for _ in range(state_count // 3 + 1) for state in random_states(rng)][:state_count]
    lasting = {("mark", "a"), ("mark", "c")}
    if rng.random() < 0.5:
        states = [{fact for fact in state if fact[0] != "mark"} | lasting for state in states]
    return Model(random_program(rng), Database.of_states(OBJECTS, states))


def random_probe(rng):
    name, arity = rng.choice([*BASIC.items(), *DERIVED.items(), ("=", 2), ("never", 1)])
    terms = ["?x", "?y", "a", "d"]
    if name != "=":
        terms += [Some(rng.choice(TYPES), trait, rng.random() < 0.5) for trait in (None, "mark", "p")]
    return Probe(name, tuple(rng.choices(terms, k=arity)))


def as_formula(probe):
    args, variables, traits = list(probe.args), [], []
    for position, some in enumerate(probe.args):
        if isinstance(some, Some):
            args[position] = name = f"?some{position}"
            variables.append(Variable(name, some.types))
            if some.trait:
                trait = Atom(some.trait, (name,))
                traits.append(trait if some.has_trait else Not(trait))
    body = And((Atom(probe.predicate, tuple(args)), *traits))
    return Exists(tuple(variables), body) if variables else body


@each_state_count
def test_answers_agree_with_the_evaluator(state_count):
    for seed in range(5):
        rng = random.Random(seed + state_count)
        model, probes = random_model(rng, state_count), [random_probe(rng) for _ in range(50)]
        rows = rng.sample(list(itertools.product("abcd", repeat=2)), rng.randint(1, 16))
        bindings, tables = Table(("?x", "?y"), dict.fromkeys(rows, model.everywhere)), Tables(model)
        wanted = np.array([rng.random() < 0.8 for _ in probes])
        answers = tables.answers(Pack(probes), bindings, wanted)
        for probe, answer in zip(itertools.compress(probes, wanted), answers, strict=True):
            expected = model.solve(as_formula(probe), bindings).rows
            assert tables.lanes.masks(answer) == [expected.get(row, 0) for row in rows], probe


@each_state_count
def test_masks_and_arrays_convert_both_ways(state_count):
    lanes, rng = Lanes(state_count), random.Random(0)
    masks = [0, (1 << state_count) - 1, *(rng.getrandbits(state_count) for _ in range(5))]
    assert lanes.masks(lanes.array(masks)) == masks
    wide = lanes.array([mask * lanes.starts(3) for mask in masks], 3)
    assert [lanes.masks(wide[:, lane]) for lane in range(3)] == [masks] * 3


@each_state_count
def test_rules_derive_the_same_in_every_lane(state_count):
    for seed in range(5):
        model = random_model(random.Random(seed + state_count), state_count)
        tables = Tables(model)
        starts = tables.lanes.starts(3)
        wide = Model(model.program, tables.repeated(starts))
        for name in DERIVED:
            assert wide.facts(name) == {row: mask * starts for row, mask in model.facts(name).items()}
