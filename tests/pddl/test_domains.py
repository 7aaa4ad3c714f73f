import pytest

from relagent.errors import InputError, LimitError
from relagent.logic.formulas import TRUE, And, Atom, Exists, Not, Rule, Variable
from relagent.pddl.domains import MAX_DERIVED_PREDICATES, MAX_TYPES
from relagent.pddl.model import Action, Effect
from relagent.pddl.reader import parse_domain
from tests.pddl.samples import DOMAIN, PROBLEM, small_domain


def effects_of(effect):
    return parse_domain(small_domain(f"(:action a :parameters (?x) :effect {effect})")).actions["a"].effects


def test_a_whole_domain_is_read_in_lower_case():
    domain = parse_domain(DOMAIN)
    assert domain.name == "greenhouse"
    assert domain.types == {"tank": ("node",), "bed": ("node",), "tool": ("object",), "node": ("object",)}
    assert domain.constants == {"cistern": ("tank",)}
    assert domain.derived == ("wet", "thriving")
    assert domain.actions["turn"].effects == (Effect(adds=(Atom("open", ("?n",)),), costs=(2,)),)
    assert domain.notices == ()
    assert domain.source.text == DOMAIN
    assert parse_domain(DOMAIN.upper()) == domain


def test_types_with_several_parents_either_and_tight_dashes():
    domain = parse_domain("(define(domain d)(:types a -b a - c)(:predicates(p?x- a ?y -(either b c)?z)))")
    assert domain.types["a"] == ("b", "c")
    assert [parameter.types for parameter in domain.predicates["p"]] == [("a",), ("b", "c"), ("object",)]


def test_formulas_keep_their_shape_and_their_shadowing():
    (rule,) = parse_domain(small_domain("(:derived (q ?x) (and (exists (?x - u) (not (not (p ?x))))))")).rules
    body = And((Exists((Variable("?x", ("u",)),), Not(Not(Atom("p", ("?x",))))),))
    assert rule == Rule(Atom("q", ("?x",)), (Variable("?x"),), body)


def test_a_head_may_repeat_a_variable_or_name_a_constant():
    rules = parse_domain(small_domain("(:derived (r ?x - t ?x) (s)) (:derived (r c ?y - u) (s))")).rules
    assert [(rule.head.args, rule.variables) for rule in rules] == [
        (("?x", "?x"), (Variable("?x", ("t",)),)),
        (("c", "?y"), (Variable("?y", ("u",)),)),
    ]


def test_the_parts_of_an_action_are_optional():
    domain = parse_domain(small_domain("(:action a) (:action b :effect () :precondition ())"))
    assert domain.actions == {"a": Action("a"), "b": Action("b")}


def test_nested_effects_are_flattened():
    s, p = Atom("s"), Atom("p", ("?y",))
    assert effects_of(
        "(and (when (s) (forall (?y) (when (p ?y) (not (p ?y))))) (when () (s)) (not (s)))"
    ) == (
        Effect(deletes=(s,)),
        Effect((Variable("?y"),), And((s, p)), deletes=(p,)),
        Effect(condition=And((And(),)), adds=(s,)),
    )


def test_an_effect_variable_that_hides_another_is_renamed():
    (effect,) = effects_of("(when (p ?x) (forall (?x) (forall (?x2) (when (r ?x ?x2) (p ?x)))))")
    assert [variable.name for variable in effect.variables] == ["?x2", "?x22"]
    assert str(effect.condition) == "(and (p ?x) (r ?x2 ?x22))"
    assert effect.adds == (Atom("p", ("?x2",)),)


def test_a_file_may_hold_both_the_domain_and_a_problem():
    assert parse_domain(f'(in-package "PDDL") {PROBLEM} {DOMAIN}') == parse_domain(DOMAIN)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ("(:derived (p ?x))", "expected the body of the rule for 'p'"),
        ("(:derived (pp ?x) (s))", "found 'pp'; did you mean 'p'"),
        ("(:derived (p ?x) (r ?x))", "expected 2 arguments for 'r', found 1"),
        ("(:derived (p ?item) (q ?iten))", "found '?iten'; did you mean '?item'"),
        ("(:derived (p ?item) (q item))", "found 'item'; did you mean '?item'"),
        ("(:derived (p ?x - tt) (s))", "expected a declared type, found 'tt'; did you mean 't'"),
        ("(:derived (p ?x) (s) (s))", "expected ')' to close '(:derived'"),
        ("(:derived (p ?x) (exist (?y) (s)))", "did you mean 'exists'"),
        ("(:derived (r ?x - t ?x - u) (s))", "one type for '?x'"),
        ("(:derived (p ?x) (imply (p ?x) (s)))", "not stratified"),
        ("(:derived (s) (p c)) (:action a :effect (not (s)))", "the derived 's'"),
        ("(:action a :parameters (?x ?x))", "'?x' a second time"),
        ("(:action a :parameters (x))", "expected a variable"),
        ("(:action a :precondtion (s))", "did you mean ':precondition'"),
        ("(:action a :effect (s) :effect (s))", "one :effect"),
        ("(:action a :effect (or (s)))", "'or', which is not allowed here"),
        ("(:action a) (:action a)", "'a' a second time"),
        ("(:acton a)", "did you mean ':action'"),
        ("(:types v - w w - v)", "cycle"),
        ("(:predicates (p))", "'p' again with other arguments"),
        ("(:constants a, b)", "found 'a,'"),
        ("(:durative-action a)", "durative actions are not supported"),
        ("(:constraints (s))", "constraints"),
        ("(:functions (f) - t)", "object fluents"),
        ("(:functions (f)) (:action a :precondition (> (f) 1))", "numeric fluents"),
        ("(:functions (f)) (:action a :precondition (= (f) 1))", "numeric fluents"),
        ("(:functions (f)) (:action a :effect (increase (f) 1))", "numeric fluents"),
        ("(:action a :effect (increase (total-cost) (* 2 3)))", "arithmetic"),
        ("(:action a :effect (increase (total-cost) -1))", "not negative"),
        ("(:action a :precondition (preference x (s)))", "preferences"),
    ],
)
def test_faults_are_named_and_located(sections, message):
    text = small_domain(sections)
    with pytest.raises(InputError) as caught:
        parse_domain(text)
    assert message in str(caught.value)
    assert caught.value.location.text == text.splitlines()[caught.value.location.line - 1]
    assert caught.value.location.line == (2 if message == "cycle" else 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("; nothing", "found an empty file"),
        (PROBLEM, "expected '(domain NAME)', found '(problem ...)'"),
        (DOMAIN + "(s)", "expected the end of the file"),
        (DOMAIN + DOMAIN, "found a second"),
        (
            DOMAIN.replace("(Full ?t))", "(Full ?t)"),
            "20:3: expected ')', found '(:derived': a list opened since line 16",
        ),
        (DOMAIN.replace("(not (Open ?n))", "(not (Open ?n)))"), "a ')' too many since line 33"),
    ],
)
def test_faults_of_the_whole_file(text, message):
    with pytest.raises(InputError) as caught:
        parse_domain(text)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DOMAIN.replace(":adl", ":strips"), "missing from :requirements: :negative-preconditions :disj"),
        (DOMAIN.replace(":typing", ":typng"), "did you mean ':typing'"),
        (DOMAIN.replace("(Full ?t))", "(Weeded ?t))"), "argument 1 of 'weeded' is declared as bed"),
        (DOMAIN.replace("(:functions (total-cost) - number)", ""), "'total-cost' is not declared"),
    ],
)
def test_slips_that_have_one_reading_are_warnings(text, message):
    (notice,) = parse_domain(text).notices
    assert message in notice.message
    assert notice.location.line > 0


def test_limits_on_hierarchies():
    with pytest.raises(LimitError, match="types"):
        parse_domain(small_domain(f"(:types {' '.join(f't{n}' for n in range(MAX_TYPES))})"))
    heads = [f"(d{n})" for n in range(MAX_DERIVED_PREDICATES + 1)]
    with pytest.raises(LimitError, match="derived predicates"):
        parse_domain(small_domain("".join(f"(:predicates {head}) (:derived {head} (s))" for head in heads)))


def test_an_empty_list_is_the_true_condition():
    assert parse_domain(small_domain("(:derived (s) ())")).rules[0].body == TRUE
