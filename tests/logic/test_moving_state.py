"""A model that follows additions and deletions answers as one made afresh."""

from hypothesis import given
from hypothesis import strategies as st

from relagent.logic.evaluator import Model
from relagent.logic.formulas import And, Atom, Exists, Not, Rule, Variable
from relagent.logic.relations import Database, Objects

X, Y, Z = map(Variable, ("?x", "?y", "?z"))
OBJECTS = Objects(dict.fromkeys("abc", ()))
RULES = [Rule(Atom("source", ("?x",)), (X,), Exists((Y,), Atom("p", ("?x", "?y"))))]
QUERIES = [
    ((X,), Atom("source", ("?x",))),
    ((X,), Exists((Y,), Atom("q", ("?y", "?x")))),
    ((X,), Not(Exists((Y,), Atom("q", ("?x", "?y"))))),
    ((), Exists((Y,), Atom("q", ("a", "?y")))),
    (
        (X, Z),
        Exists((Y,), And((Atom("p", ("?x", "?y")), Atom("q", ("?y", "?z")), Not(Atom("source", ("?z",)))))),
    ),
]


@given(st.lists(st.tuples(*map(st.sampled_from, ("pq", "abc", "abc"))), min_size=10, max_size=30))
def test_flipped_facts(flips):
    database, facts = Database(OBJECTS, {}), set()
    model = Model(RULES, database)
    for fact in flips:
        facts ^= {fact}
        if fact in facts:
            database.relation(fact[0]).add({fact[1:]: 1})
        else:
            database.relation(fact[0]).remove(fact[1:])
        model = model.after_change({fact[0]})
        fresh = Model(model.program, Database(OBJECTS, dict.fromkeys(facts, 1)))
        for unknown, formula in QUERIES:
            expected = fresh.solve(formula, unknown=unknown).rows
            assert model.solve(formula, unknown=unknown).rows == expected
            assert model.first(formula, unknown) in (expected or [None])
