"""Differences between rules can be applied again, and tidied, without a change of meaning."""

import random
from dataclasses import replace

from relagent.learners.repair.edits import applied, differences
from relagent.learners.repair.report.tidying import tidied
from relagent.logic.evaluator import Model
from relagent.logic.formulas import And, Atom, Not, Or, Rule, children
from relagent.logic.paths import places, replaced
from relagent.logic.relations import Database
from tests.logic.test_evaluator import DERIVED, OBJECTS, random_formula, random_rule, random_states


def edited(rule, rng):
    place = rng.choice(list(places(rule.body, rule.variables)))
    old, new = place.formula, random_formula(rng, [v.name for v in place.scope], rng.randrange(3))
    options = [new, Not(old), And((old, new)), Or((old, new)), And((new, old)), Or((new, old))]
    if isinstance(old, And | Or):
        options += [type(old)((*old.parts, new)), type(old)(old.parts[::-1]), *children(old)]
    if isinstance(place.parent, And | Or):
        options += [None] * 3
    return replace(rule, body=replaced(rule.body, place.path, rng.choice(options)))


def revisions(count):
    for seed in range(count):
        rng = random.Random(seed)
        original = tuple(random_rule(rng) for _ in range(3))
        rules = list(original)
        for _ in range(rng.randint(1, 4)):
            number = rng.randrange(len(rules))
            rules[number] = edited(rules[number], rng)
        rules = rules[rng.random() < 0.2 :] + [random_rule(rng)] * (rng.random() < 0.2)
        yield original, tuple(rules), rng


def meaning(rules, states):
    """What each head gets from one application of the rules, which needs no stratification."""
    apart = [replace(rule, head=Atom("new-" + rule.head.predicate, rule.head.args)) for rule in rules]
    model = Model(apart, Database.of_states(OBJECTS, states))
    return {name: model.facts("new-" + name) for name in DERIVED}


def states_with_derived_facts(rng):
    return [
        state | {(name, *rng.choices("abcd", k=n)) for name, n in DERIVED.items() for _ in range(4**n // 2)}
        for state in random_states(rng)
    ]


def test_applying_the_differences_gives_rules_of_the_same_meaning():
    for original, rules, rng in revisions(500):
        changes, states = differences(original, rules), states_with_derived_facts(rng)
        expected = meaning(rules, states)
        assert meaning(applied(original, changes), states) == expected, rules
        assert meaning(applied(original, map(tidied, changes)), states) == expected, rules


def test_any_change_can_be_left_out_and_other_rules_stay_the_same_objects():
    for original, rules, _ in revisions(300):
        changes = differences(original, rules)
        for left_out in changes:
            others = [change for change in changes if change is not left_out]
            untouched = set(range(len(original))) - {change.number for change in others}
            assert {id(original[n]) for n in untouched} <= set(map(id, applied(original, others)))


def test_one_edit_is_one_change():
    a, b, c = map(Atom, "abc")
    original = (Rule(Atom("p"), (), And((a, b))),)
    for body, expected in [
        (And((a, b)), []),
        (And((b, a)), []),
        (And((a, b, c)), [(None, c)]),
        (a, [(b, None)]),
        (And((a, Not(b))), [(b, Not(b))]),
        (And((a, Or((b, c)))), [(None, c)]),
    ]:
        changes = differences(original, (replace(original[0], body=body),))
        assert [(change.old, change.new) for change in changes] == expected
