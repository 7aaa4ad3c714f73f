"""Every dialect of traces reads as the same trace, from a file, a folder and a stream."""

import pytest

from relagent.agents.trace_files import load_traces, parse_trace, stream_situations
from relagent.errors import InputError
from relagent.pddl.reader import parse_domain
from relagent.pddl.trace_forms.dialects import is_trace

DOMAIN = parse_domain("""(define (domain lamps) (:predicates (off ?l) (on ?l))
  (:action flip :parameters (?l) :precondition (off ?l) :effect (and (on ?l) (not (off ?l)))))""")
USUAL = parse_trace("(:trajectory (:state (off a)) (:action (flip a)) (:state (on a)))", DOMAIN)


@pytest.mark.parametrize(
    "text",
    [
        "((:init (off a))\n(operator: (flip a))\n(:state (on a))\n)",
        "; made by hand\n(\n(:init (off a))\n(OPERATOR:(flip a))\n(:state (on a)))",
        "((:init (off a)) (operators: (nop ) (flip a)) (:state (on a)))",
        "((:init (off a)) (operator: (flip a)) (:transition_status (success)) (:state (on a)))",
        "(trajectory\n(:objects a - object)\n(:init (off a))\n(:action (flip a))\n(:state (on a)))",
        "(observation (:state (off a) (not (on a))) (:action (flip a)) (:state (on a) (not (off a))))",
        "(:observation (:state (off a) (= a a)) (:action flip a) (:state (on a) (= a a)))",
        "(:init (off a))\n(:action (flip a))\n(:state (on a))",
        "(:domain lamps)\n(:state (off a))\n(:action (flip a))\n(:state (on a))",
    ],
)
def test_a_dialect_reads_as_the_usual_form(text, tmp_path):
    assert is_trace(text)
    assert parse_trace(text, DOMAIN) == USUAL
    (tmp_path / "first").write_text(text)
    assert load_traces(DOMAIN, tmp_path) == [USUAL]
    streamed = tuple(situation for _, situation in stream_situations(text.splitlines(), DOMAIN))
    assert streamed == USUAL.situations


@pytest.mark.parametrize("text", ["(trace a b)", "(observation)\n(flip a)", "(define (domain d))", ""])
def test_plans_and_domains_are_no_traces(text):
    assert not is_trace(text)


@pytest.mark.parametrize(
    ("middle", "message"),
    [
        ("", "expected '\\(:action"),
        ("(operators: (flip a) (flip a))", "joint actions"),
        ("(operator: (flip a)) (:transition_status (failure))", "only steps that worked"),
    ],
)
def test_what_no_trace_can_hold_is_an_error(middle, message):
    with pytest.raises(InputError, match=message):
        parse_trace(f"((:init (off a)) {middle} (:state (on a)))", DOMAIN)


@pytest.mark.parametrize(
    ("name", "text"),
    [("two", "(:trajectroy (:state (off a)) (:action (flip a)) (:state (on a)))"), ("two_traj", "")],
)
def test_a_damaged_trace_in_a_folder_is_reported(tmp_path, name, text):
    (tmp_path / "one").write_text("(:state (off a)) (:action (flip a)) (:state (on a))")
    (tmp_path / "README.md").write_text(f"Such as\n```\n{text}\n```")
    assert load_traces(DOMAIN, tmp_path) == [USUAL]
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}:1:1: expected"):
        load_traces(DOMAIN, tmp_path)
