import pytest

from relagent.errors import InputError
from relagent.pddl.reader import parse_domain, parse_problem
from tests.pddl.samples import DOMAIN, PROBLEM

GREENHOUSE = parse_domain(DOMAIN)


def changed(old, new):
    assert old in PROBLEM
    return parse_problem(PROBLEM.replace(old, new, 1), GREENHOUSE)


def test_a_whole_problem():
    problem = parse_problem(PROBLEM, GREENHOUSE)
    assert problem.objects == {"leeks": ("bed",), "beans": ("bed",), "hoe": ("tool",)}
    assert problem.init == (("full", "cistern"), ("pipe", "cistern", "leeks"), ("pipe", "leeks", "beans"))
    assert str(problem.goal) == "(and (thriving leeks) (weeded beans))"
    assert problem.function_values == {("total-cost",): 0}
    assert problem.minimises_cost
    assert problem.notices == ()


@pytest.mark.parametrize(
    "facts",
    ["(FULL Cistern) (full cistern)", "(full cistern) (not (open leeks))", "(and (full ; why\n cistern))"],
)
def test_other_ways_to_write_the_same_state(facts):
    assert changed("(full cistern)", facts) == parse_problem(PROBLEM, GREENHOUSE)


def test_an_object_may_end_in_a_dash_or_have_two_types():
    objects = changed("hoe - tool", "row-1- row-2- - bed hoe - tool hoe - tank").objects
    assert objects["row-1-"] == objects["row-2-"] == ("bed",)
    assert objects["hoe"] == ("tool", "tank")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "(full cistern)",
            "(full cistren)",
            "3:16: expected a declared object or constant, found 'cistren'; did",
        ),
        ("(full cistern)", "(ful cistern)", "did you mean 'full'"),
        ("(full cistern)", "(full)", "expected 1 argument for 'full', found 0"),
        ("(full cistern)", "(full ?t)", "found '?t'"),
        ("(full cistern)", "full", "expected a fact in parentheses"),
        ("(full cistern)", "(wet leeks)", "the derived 'wet'"),
        ("(full cistern)", "(not (full cistern)) (full cistern)", "both true and false"),
        ("(full cistern)", "(at 9.5 (full cistern))", "timed initial literals"),
        ("(full cistern)", "(= (total-cost) 3)", "one value"),
        ("(total-cost) 0", "(total-cost) nan", "expected a number"),
        ("- tool", "- tol", "did you mean 'tool'"),
        ("(:goal (and (thriving leeks) (weeded beans)))", "", "expected a :goal section"),
        ("(:goal", "(:goal (and)) (:goal", "one :goal"),
        ("(and (thriving leeks) (weeded beans))", "(thriving leeks) (weeded beans)", "to close '(:goal'"),
        ("minimize", "maximize", "not supported"),
    ],
)
def test_faults_are_named(old, new, message):
    with pytest.raises(InputError) as caught:
        changed(old, new)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("greenhouse", "orchard", "for the domain 'orchard'"),
        ("(:domain greenhouse)", "", "does not name its domain"),
        ("hoe - tool", "cistern - tank", "already a constant"),
        ("(full cistern)", "(full leeks) (full beans)", "'leeks' is of type bed"),
        ("minimize (total-cost)", "minimize (total-time)", "number of steps"),
    ],
)
def test_slips_are_warned_of_once(old, new, message):
    (notice,) = changed(old, new).notices
    assert message in notice.message


def test_an_ill_typed_fact_is_kept():
    assert ("full", "hoe") in changed("(full cistern)", "(full hoe)").init
