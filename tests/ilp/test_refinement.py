from relagent.ilp.clause import Conjunction
from relagent.ilp.examples import concatenated, count, states_of, typed_objects, within, without
from relagent.ilp.refinement import argument_lists, equalities, instance, matching_terms, new_literal
from relagent.logic.formulas import Atom, Not, Variable
from relagent.pddl.reader import parse_domain

DOMAIN = parse_domain("""(define (domain d) (:requirements :typing) (:types van - vehicle town)
  (:constants depot - town) (:predicates (at ?v - vehicle ?t - town)))""")
ANY, VAN, TOWN = Variable("?a", ("vehicle",)), Variable("?v", ("van",)), Variable("?t", ("town",))


def test_a_term_matches_if_its_type_is_narrower_or_wider():
    assert matching_terms(DOMAIN, VAN, (ANY, VAN, TOWN)) == ["?a", "?v"]
    assert matching_terms(DOMAIN, TOWN, (ANY, VAN, TOWN)) == ["?t", "depot"]
    assert list(map(str, equalities(DOMAIN, (ANY, VAN, TOWN)))) == ["(= ?v ?a)", "(= ?t depot)"]


def test_no_old_term_stands_twice_and_new_variables_get_names_of_their_own():
    lists = argument_lists([["?t", TOWN]] * 2)
    assert [str(new_literal("road", arguments, (TOWN,)).body) for arguments in lists] == [
        "(road ?t ?t2)",
        "(road ?t2 ?t)",
        "(road ?t2 ?t3)",
    ]


def test_a_pattern_is_filled_in_all_its_literals():
    pattern = Conjunction((VAN, TOWN), (Atom("at", ("?v", "?t")), Not(Atom("busy", ("?t",)))))
    step = instance(pattern, ["?a", TOWN], (ANY, TOWN))
    assert str(step.formula) == "(exists (?t2 - town) (and (at ?a ?t2) (not (busy ?t2))))"


def test_episodes_follow_each_other_in_the_masks_of_one_database():
    fact = ("at", "v", "depot")
    database = concatenated(typed_objects(DOMAIN, {"v": ("van",)}), [({fact: 0b01}, 2), ({fact: 0b110}, 3)])
    rows = database.relation("at").rows
    assert (database.state_count, states_of(rows), count(rows)) == (5, 0b11001, 3)
    assert list(database.objects.of(("vehicle",))) == ["v"]
    assert within(rows, {fact[1:]: 0b11}) == {fact[1:]: 0b1}
    assert without(rows, rows) == {}
