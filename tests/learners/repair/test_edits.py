"""An edit at a revision point changes the rules at that place alone, whatever edits came before."""

import random
from dataclasses import replace

from relagent.learners.repair.edits import in_order, joined
from relagent.learners.repair.operators.points import revision_points
from relagent.learners.repair.report.tidying import tidied
from relagent.learners.repair.theory import Theory
from relagent.logic.evaluator import Model
from relagent.logic.formulas import And, Atom, Not, Or, Rule
from relagent.logic.paths import places, replaced
from relagent.logic.relations import Database
from relagent.pddl.model import Domain
from tests.logic.test_evaluator import DERIVED, OBJECTS, random_formula, random_rule, random_states

MARK = Atom("mark")


def revisions(count):
    """Each theory with up to four random edits, and a further revision point."""
    for seed in range(count):
        rng, edits = random.Random(seed), ()
        theory = Theory(Domain("d", rules=tuple(random_rule(rng) for _ in range(3))))
        for _ in range(rng.randint(1, 4)):
            if points := revision_points(theory, edits, DERIVED):
                point = rng.choice(points)
                yield theory, point, rng
                new = random_formula(rng, [v.name for v in point.place.scope], rng.randrange(3))
                options = [point.replacing(new), point.joining(new, And), point.beside(new)]
                options += [point.replacing(None)] if isinstance(point.place.parent, And | Or) else []
                edits = in_order(rng.choice(options))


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


def filled(rules, formula):
    """The rules with a formula in place of the mark."""
    for rule in rules:
        marked = [place.path for place in places(rule.body) if place.formula == MARK]
        yield replace(rule, body=replaced(rule.body, marked[0], formula)) if marked else rule


def test_a_point_stands_for_its_formula_and_an_edit_lands_there():
    for theory, point, rng in revisions(300):
        states, marked = states_with_derived_facts(rng), theory.applied(point.replacing(MARK))
        assert meaning(filled(marked, point.formula), states) == meaning(theory.applied(point.edits), states)
        new = random_formula(rng, [v.name for v in point.place.scope], 1)
        expected = meaning(filled(marked, joined(point.formula, new, And)), states)
        if all(edit.path != point.place.path or edit.junction is not Or for edit in point.edits):
            assert meaning(theory.applied(point.joining(new, And)), states) == expected
        edits = point.replacing(new)
        assert meaning(theory.applied(map(tidied, edits)), states) == meaning(filled(marked, new), states)


def test_rules_that_no_edit_touches_stay_the_same_objects():
    for theory, point, _ in revisions(100):
        untouched = set(range(3)) - {edit.number for edit in point.edits}
        assert {id(theory.rules[n]) for n in untouched} <= set(map(id, theory.applied(point.edits)))


def test_an_edit_of_an_edit_amends_it():
    a, b, c = map(Atom, "abc")
    theory = Theory(Domain("d", rules=(Rule(Atom("p"), (), And((a, b))),)))

    def point(edits, formula):
        return next(p for p in revision_points(theory, edits, ["p"]) if p.formula == formula)

    added, negated = point((), And((a, b))).joining(c, And), point((), b).replacing(Not(b))
    assert [(edit.old, edit.new) for edit in point(added, c).replacing(Not(c))] == [(None, Not(c))]
    assert [(edit.old, edit.new) for edit in point(negated, Not(b)).replacing(None)] == [(b, None)]
    assert point(added, c).replacing(None) == point(negated, Not(b)).replacing(b) == ()
    assert [(edit.old, edit.new) for edit in point((), And((a, b))).replacing(And((a, c)))] == [(b, c)]
