import pddl
import pytest

from relagent.errors import InputError
from relagent.pddl.interop import as_domain, as_problem
from relagent.pddl.reader import parse_domain, parse_problem
from tests.pddl.samples import DOMAIN, PROBLEM

GREENHOUSE = parse_domain(DOMAIN)
SPRING = parse_problem(PROBLEM, GREENHOUSE)


@pytest.fixture
def paths(tmp_path):
    (tmp_path / "d.pddl").write_text(DOMAIN)
    (tmp_path / "p.pddl").write_text(PROBLEM)
    return tmp_path / "d.pddl", tmp_path / "p.pddl"


def test_models_and_paths(paths):
    assert as_domain(GREENHOUSE) is GREENHOUSE
    assert as_problem(SPRING, GREENHOUSE) is SPRING
    assert as_domain(paths[0]) == as_domain(str(paths[0])) == GREENHOUSE
    assert as_problem(paths[1], GREENHOUSE) == SPRING


def test_objects_of_the_pddl_package(paths):
    domain = as_domain(pddl.parse_domain(paths[0]))
    assert set(domain.rules) == set(GREENHOUSE.rules)
    assert (domain.types, domain.actions) == (GREENHOUSE.types, GREENHOUSE.actions)
    problem = as_problem(pddl.parse_problem(paths[1]), domain)
    assert (problem.objects, set(problem.init), problem.goal) == (
        SPRING.objects,
        set(SPRING.init),
        SPRING.goal,
    )
    assert problem.minimises_cost


def test_an_empty_precondition_stays_true(paths):
    text = DOMAIN.replace("(Full Cistern)", "()")
    paths[0].write_text(text)
    assert as_domain(pddl.parse_domain(paths[0])).actions == parse_domain(text).actions


def test_anything_else_is_refused():
    with pytest.raises(InputError, match="type Problem"):
        as_domain(SPRING)
