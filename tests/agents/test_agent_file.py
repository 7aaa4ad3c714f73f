import pytest

from relagent.agents.agent_file import open_agent_file, parse_agent
from relagent.agents.policy_file import write_policy
from relagent.errors import InputError
from relagent.pddl.reader import parse_domain


def test_a_written_policy_reads_back_equal_without_its_domain(policy):
    assert parse_agent(write_policy(policy)) == policy


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("(:format 1)", "(:format 2) (:novelty)", 2, "the newer format 2"),
        ("(:format 1)", "(:format one)", 2, "a format number"),
        ("(:format 1)", "", 1, "expected (:format ...)"),
        ("policy", "polcy", 3, "did you mean 'policy'"),
        ("(:domain courier)", "(:domain ferry)", 4, "found one for 'ferry'"),
        ("(misplaced ?x - parcel)", "(busy)", 6, "which is taken"),
        ("(exists (?p - place) (open:at ?x ?p))", "(not (misplaced ?x))", 6, "not stratified"),
        (":if (open:at", ":if (opn:at", 9, "did you mean 'open:at'"),
        ("(unload ?x ?p)", "(unload ?x)", 9, "expected 2 arguments"),
        (" :do (unload ?x ?p)", "", 9, "expected :do"),
        (":rule carry", ":rule deliver", 10, "a second time"),
    ],
)
def test_a_fault_is_located(samples, courier, old, new, line, message):
    with pytest.raises(InputError) as raised:
        parse_agent((samples / "courier.agent").read_text().replace(old, new), courier)
    assert message in raised.value.message
    assert raised.value.location.line == line


def test_names_stay_text_in_every_form():
    domain = parse_domain("""(define (domain d) (:predicates (it's ?x) (goal-it's))
        (:action halt :parameters (?x) :effect (it's ?x)))""")
    text = """(define (agent a) (:format 1) (:kind policy) (:domain d)
        (:rule x'.halt :if (forall (?y) (imply (it's ?y) (goal:it's ?x))) :do (halt ?x)))"""
    file = open_agent_file(text, domain)
    assert "proposes('x\\'.halt', halt(X)) :-" in file.export("prolog")
    assert "\\+ (holds('it\\'s'(Y)), is_a(Y, object), \\+ holds('goal:it\\'s'(X)))." in file.export("prolog")
    assert "[label=\"x'.halt:\\n" in file.export("dot")
    assert "1. x'.halt\n   halt(?x) if for all ?y, it's(?y) implies goal:it's(?x)" in file.export("text")
    guarded = parse_domain(file.export("pddl"))
    assert [len(guarded.predicates[name]) for name in ("goal-it's", "goal-it's2")] == [0, 1]
