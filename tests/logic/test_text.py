"""Rules as readable text."""

import pytest

from relagent.logic.formulas import FALSE, TRUE, And, Atom, Exists, Forall, Imply, Not, Or, Rule, Variable
from relagent.logic.text import formula_text, rule_text

P, Q, X = Atom("p", ("?x",)), Atom("q"), Variable("?x", ("a", "b"))


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        (And((TRUE, FALSE)), "true and false"),
        (And((Or((P, Q)), Not(Q))), "(p(?x) or q) and not q"),
        (Not(And((P, Q))), "not (p(?x) and q)"),
        (Not(Atom("=", ("?x", "k"))), "?x != k"),
        (Or((Exists((X,), And((P,))), Q)), "(for some ?x: a|b, p(?x)) or q"),
        (Forall((Variable("?x"),), Imply(P, Q)), "for all ?x, p(?x) implies q"),
    ],
)
def test_each_connective(formula, text):
    assert formula_text(formula) == text


def test_a_head_declares_a_variable_once():
    assert rule_text(Rule(Atom("h", ("?x", "?x", "k")), (X,), P)) == "h(?x: a|b, ?x, k) if p(?x)"


def test_a_long_rule_is_broken_into_lines_with_the_same_words():
    wide = And(tuple(Atom(f"condition-{n}", ("?x",)) for n in range(9)))
    many = tuple(Variable(f"?v{n}", ("some-type",)) for n in range(12))
    body = Exists(many, Or((Not(wide), Imply(wide, Forall((X,), wide)), Q)))
    text = rule_text(Rule(Q, (), body))
    assert max(map(len, text.splitlines())) <= 100
    assert "".join(text.split()) == "".join(f"q if {formula_text(body)}".split())
