from relagent.ilp.clause import Conjunction
from relagent.logic.formulas import And, Atom, Exists, Not, Variable

Y, Z = Variable("?y"), Variable("?z")
XY, YZ, DRY = Atom("next", ("?x", "?y")), Atom("next", ("?y", "?z")), Not(Atom("wet", ("?z",)))
PATH = Conjunction((Y, Z), (XY, YZ, DRY))


def test_a_formula_is_taken_apart_and_put_together():
    assert Conjunction.of(Exists((Y,), Exists((Z,), And((XY, YZ, DRY))))) == PATH
    assert Conjunction.of(PATH.formula) == PATH
    assert Conjunction.of(DRY).formula == DRY


def test_a_shadowed_variable_keeps_its_own_quantifier():
    shadowing = Exists((Y,), Exists((Y,), XY))
    assert Conjunction.of(shadowing) == Conjunction((), (shadowing,))


def test_a_sum_has_each_literal_once():
    assert Conjunction((Y,), (XY,)) + Conjunction((Z,), (XY, YZ, DRY)) == PATH


def test_what_rested_on_a_dropped_literal_goes_with_it():
    assert PATH.without([YZ]) == Conjunction((Y,), (XY,))  # nothing binds ?z
    assert PATH.without([XY]) == Conjunction()  # nothing links ?y to ?x


def test_a_generalisation_lacks_one_literal_and_the_variables_that_only_it_had():
    assert list(Conjunction((Y, Z), (XY, YZ)).generalisations()) == [
        Conjunction((Y, Z), (YZ,)),
        Conjunction((Y,), (XY,)),
    ]
