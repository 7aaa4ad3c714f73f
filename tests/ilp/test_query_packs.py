from hypothesis import given
from hypothesis import strategies as st

from relagent.ilp.clause import Conjunction
from relagent.ilp.query_packs import QueryPack
from relagent.logic.evaluator import Model, Table
from relagent.logic.formulas import Atom, Not, Variable, free_variables
from relagent.logic.relations import Database, Objects

NAMES = ["a", "b", "c"]
OBJECTS = Objects({"a": ["red"], "b": ["red"], "c": []})
SIGNATURES = {"p": [], "q": [Variable("?x")], "r": [Variable("?x"), Variable("?y")], "=": [None, None]}
NEW = {"?u": Variable("?u"), "?v": Variable("?v", ("red",))}


def atoms(predicates, terms):
    return st.sampled_from(predicates).flatmap(
        lambda name: st.tuples(*[st.sampled_from(terms)] * len(SIGNATURES[name])).map(
            lambda args: Atom(name, args)
        )
    )


def query(parts):
    used = dict.fromkeys(name for part in parts for name in free_variables(part) if name in NEW)
    return Conjunction(tuple(NEW[name] for name in used), tuple(parts))


ATOMS = atoms(list(SIGNATURES), ["?x", "?y", "?u", "?v", "a"])
QUERIES = st.lists(st.lists(ATOMS | ATOMS.map(Not), min_size=1, max_size=3).map(query), max_size=25)
STATES = st.lists(st.lists(atoms(["p", "q", "r"], NAMES), max_size=8), min_size=1, max_size=3)
ROWS = st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES)), min_size=1, max_size=3)


@given(QUERIES, STATES, ROWS)
def test_a_pack_answers_as_its_queries_do_alone(queries, states, rows):
    pack = QueryPack(("?x", "?y"), queries, SIGNATURES)
    for state in states:
        model = Model((), Database(OBJECTS, {(atom.predicate, *atom.args): 1 for atom in state}))
        given = Table(("?x", "?y"), dict.fromkeys(rows, 1))
        alone = [model.solve(q.body, given, q.variables).anywhere() for q in queries]
        assert pack.answers(model, rows) == sum(answer << number for number, answer in enumerate(alone))
