import itertools
import random

import pytest

from relagent.logic import evaluator
from relagent.logic.evaluator import Model, Table, TooManyRowsError
from relagent.logic.formulas import And, Atom, Exists, Forall, Imply, Not, Or, Rule, Variable
from relagent.logic.relations import Database, Objects
from relagent.logic.strata import NotStratifiedError, stratify

OBJECTS = Objects({"a": ["red"], "b": ["red"], "c": ["blue"], "d": ["blue", "red"]})
TYPES = [("object",), ("object",), ("red",), ("blue",), ("blue", "none"), ("none",)]
BASIC = {"flag": 0, "mark": 1, "edge": 2, "triple": 3}
DERIVED = {"p": 1, "q": 2, "r": 3, "s": 0}


def bindings(variables, binding):
    for values in itertools.product(*(OBJECTS.of(v.types) for v in variables)):
        yield binding | {v.name: value for v, value in zip(variables, values, strict=True)}


def naive_holds(formula, facts, binding):
    match formula:
        case Atom(predicate, args):
            args = [binding.get(arg, arg) for arg in args]
            return args[0] == args[1] if predicate == "=" else (predicate, *args) in facts
        case Not(body):
            return not naive_holds(body, facts, binding)
        case Imply(condition, consequence):
            return naive_holds(Or((Not(condition), consequence)), facts, binding)
        case And(parts) | Or(parts):
            results = (naive_holds(part, facts, binding) for part in parts)
        case Exists(variables, body) | Forall(variables, body):
            results = (naive_holds(body, facts, inner) for inner in bindings(variables, binding))
    return all(results) if isinstance(formula, And | Forall) else any(results)


def naive_model(rules, state):
    facts = set(state)
    for component in stratify(rules):
        while (
            new := {
                (rule.head.predicate, *(binding.get(arg, arg) for arg in rule.head.args))
                for rule in rules
                if rule.head.predicate in component.predicates
                for binding in bindings(rule.variables, {})
                if naive_holds(rule.body, facts, binding)
            }
            - facts
        ):
            facts |= new
    return facts


def random_formula(rng, scope, depth):
    kind = rng.choice([Atom, Atom, And, And, Or, Exists, Exists, Forall, Not, Imply]) if depth else Atom
    if kind is Atom:
        name, arity = rng.choice([*BASIC.items(), *DERIVED.items(), ("edge", 2), ("=", 2)])
        return Atom(name, tuple(rng.choice([*scope * 4, "a", "c"]) for _ in range(arity)))
    if kind in (Exists, Forall):
        names = rng.sample(["?x", "?y", "?u", "?v"], rng.randint(1, 2))
        variables = tuple(Variable(name, rng.choice(TYPES)) for name in names)
        return kind(variables, random_formula(rng, scope + names, depth - 1))
    count = {Not: 1, Imply: 2}.get(kind, rng.choice([0, 1, 2, 2, 2, 3, 3]))
    parts = tuple(random_formula(rng, scope, depth - 1) for _ in range(count))
    return kind(parts) if kind in (And, Or) else kind(*parts)


def random_rule(rng):
    name, arity = rng.choice(list(DERIVED.items()))
    args = ["?x", "?y", "?z"][:arity]
    if args and rng.random() < 0.2:
        args[-1] = rng.choice(["?x", "a"])
    scope = [arg for arg in dict.fromkeys(args) if arg[0] == "?"]
    variables = tuple(Variable(arg, rng.choice(TYPES[:4])) for arg in scope)
    return Rule(Atom(name, tuple(args)), variables, random_formula(rng, scope, 3))


def random_program(rng, rules=(), count=6):
    rules = list(rules)
    while len(rules) < count:
        rules.append(random_rule(rng))
        try:
            stratify(rules)
        except NotStratifiedError:
            rules.pop()
    return rules


def random_states(rng):
    facts = [(p, *args) for p, n in BASIC.items() for args in itertools.product("abcd", repeat=n)]
    return [{fact for fact in facts if rng.random() < 0.3} for _ in range(3)]


def assert_agrees(model, rules, states, rng):
    expected = [naive_model(rules, state) for state in states]
    for _ in range(4):
        formula, x = random_formula(rng, ["?x"], 2), Variable("?x", rng.choice(TYPES))
        masks = {
            (b["?x"],): sum(naive_holds(formula, facts, b) << i for i, facts in enumerate(expected))
            for b in bindings([x], {})
        }
        assert model.solve(formula, unknown=[x]).rows == {row: m for row, m in masks.items() if m}
    for number, facts in enumerate(expected):
        found = {(p, *row) for p in DERIVED for row, mask in model.facts(p).items() if mask >> number & 1}
        assert found == {fact for fact in facts if fact[0] in DERIVED}


@pytest.mark.parametrize("small", [0, 500], ids=["on demand", "whole"])
def test_agrees_with_the_naive_evaluator_on_generated_programs(monkeypatch, small):
    monkeypatch.setattr(evaluator, "_SMALL_PREDICATE", small)
    for seed in range(200):
        rng = random.Random(seed + small)
        rules, states = random_program(rng), random_states(rng)
        model = Model(rules, Database.of_states(OBJECTS, states))
        assert_agrees(model, rules, states, rng)
        edited = random_program(rng, rules[1:])
        assert_agrees(model.revised(edited), edited, states, rng)


X, Y, Z = (Variable(name) for name in ("?x", "?y", "?z"))
PATH = [
    Rule(Atom("path", ("?x", "?y")), (X, Y), Atom("edge", ("?x", "?y"))),
    Rule(
        Atom("path", ("?x", "?y")),
        (X, Y),
        Exists((Z,), And((Atom("path", ("?x", "?z")), Atom("edge", ("?z", "?y"))))),
    ),
]


def chain(length):
    objects = Objects({f"n{i}": [] for i in range(length)})
    return Database.of_states(objects, [{("edge", f"n{i}", f"n{i + 1}") for i in range(length - 1)}])


def test_derives_only_the_slice_that_is_asked_for():
    asked, whole = Model(PATH, chain(100)), Model(PATH, chain(100))
    assert asked.holds(Atom("path", ("?a", "?b")), {"?a": "n0", "?b": "n99"}) == 1
    assert len(whole.facts("path")) == 4950
    assert asked.work * 10 < whole.work


def test_a_revised_model_shares_what_the_edit_leaves_alone():
    model = Model(PATH, chain(5))
    start = Rule(Atom("start", ("?x",)), (X,), Not(Exists((Y,), Atom("path", ("?y", "?x")))))
    revised = model.revised([*PATH, start])
    assert revised.facts("start") == {("n0",): 1}
    assert revised.facts("path") is model.facts("path")


def test_a_computed_predicate_is_asked_about_whole_rows():
    def even(rows):
        return {row: 1 for row in rows if int(row[0][1:]) % 2 == 0}

    model = Model([], chain(4), tests={"#even": even})
    assert list(model.solve(Not(Atom("#even", ("?x",))), unknown=[X]).rows) == [("n1",), ("n3",)]


def test_given_bindings_keep_their_states():
    model = Model([], Database.of_states(OBJECTS, [{("mark", "a")}, {("mark", "a")}, set()]))
    given = Table(("?x",), {("a",): 0b110, ("b",): 0b111})
    assert model.solve(Atom("mark", ("?x",)), given).rows == {("a",): 0b010}


def test_an_exploding_rule_is_refused_by_name():
    wide = Rule(Atom("wide", ("?x", "?y", "?z")), (X, Y, Z), And())
    with pytest.raises(TooManyRowsError, match="'wide'"):
        Model([wide], chain(300)).facts("wide")


def variables(count):
    return tuple(Variable(f"?x{number}") for number in range(count))


def test_an_exploding_query_is_quoted_and_refused_before_any_row_is_made(monkeypatch):
    monkeypatch.setattr("relagent.logic.steps.product", None)
    six = variables(6)
    with pytest.raises(TooManyRowsError, match=r"in \(exists \(\?x0 "):
        Model([], chain(47)).holds(Exists(six, Not(Atom("wide", tuple(v.name for v in six)))))


def test_long_rows_count_for_more():
    many = variables(22)  # 4,194,304 bindings over two objects
    with pytest.raises(TooManyRowsError, match="1,818,181 bindings, which is the limit for 22 variables"):
        Model([], Database(Objects({"a": (), "b": ()}), {})).solve(And(), unknown=many)


def test_variables_that_have_had_their_tests_do_not_multiply_the_rows():
    many = variables(40)
    none_marked = And(tuple(Not(Atom("mark", (v.name,))) for v in many))
    assert Model([], Database(OBJECTS, {("mark", "a"): 1}), budget=1000).holds(Exists(many, none_marked))


def test_indexes_follow_added_and_removed_facts():
    rng = random.Random(0)
    database, state = Database(OBJECTS, {}), set()
    formulas = [random_formula(rng, [], 3) for _ in range(40)]
    for _ in range(60):
        name = rng.choice(["mark", "edge", "triple"])
        fact = (name, *rng.choices("ac", k=BASIC[name]))
        if fact in state:
            database.relation(name).remove(fact[1:])
        else:
            database.relation(name).add({fact[1:]: 1})
        state ^= {fact}
        model = Model([], database)
        assert [model.holds(f) for f in formulas] == [naive_holds(f, state, {}) for f in formulas]
