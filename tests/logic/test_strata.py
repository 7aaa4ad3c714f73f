import pytest

from relagent.logic.formulas import And, Atom, Imply, Not, Rule
from relagent.logic.strata import Component, NotStratifiedError, stratify


def rule(head, *body):
    return Rule(Atom(head), (), And(body))


def test_components_come_after_those_they_use_and_negation_raises_the_stratum():
    rules = [
        rule("top", Not(Atom("even"))),
        rule("even", Atom("odd")),
        rule("odd", Atom("even"), Atom("low")),
    ]
    assert stratify([*rules, rule("low", Not(Atom("basic")))]) == [
        Component(("low",), False, 0),
        Component(("even", "odd"), True, 0),
        Component(("top",), False, 1),
    ]


def test_the_condition_of_an_implication_counts_as_negated():
    with pytest.raises(NotStratifiedError, match="'p' depends on the negation of 'q'"):
        stratify([rule("p", Imply(Atom("q"), Atom("basic"))), rule("q", Atom("p"))])


def test_a_double_negation_is_positive():
    assert stratify([rule("p", Not(Not(Atom("p"))))]) == [Component(("p",), True, 0)]
