from relagent.logic.formulas import And, Atom, Exists, Variable, free_variables, substitute

LINKED = Exists((Variable("?y", ("room",)),), Atom("door", ("?x", "?y")))


def test_substitution_renames_a_quantifier_that_would_capture():
    assert str(substitute(LINKED, {"?x": "?y"})) == "(exists (?y2 - room) (door ?y ?y2))"


def test_substitution_leaves_a_hidden_variable_alone():
    assert substitute(LINKED, {"?y": "hall"}) == LINKED


def test_a_variable_is_free_outside_the_quantifier_that_hides_it():
    assert free_variables(And((LINKED, Atom("lit", ("?y",))))) == ("?x", "?y")


def test_an_untyped_variable_does_not_print_as_if_it_had_the_next_type():
    both = Exists((Variable("?a"), Variable("?b", ("room",))), And())
    assert str(both) == "(exists (?a - object ?b - room) (and))"
