from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

from relagent import load_attempts, read_domain, record, write_trace
from relagent.agents.trace_files import parse_trace
from relagent.errors import InputError, LimitError
from relagent.learners.imitation.memory_file import Memory, parse_memory, write_memory
from relagent.learners.imitation.teachers import from_plans, from_simulator, from_stream, from_traces
from relagent.pddl.domains import parse_domain
from relagent.pddl.model import Plan, Step
from relagent.simulators import registry

POST = Path(__file__).parent / "samples" / "post"
STORED = POST.with_name("post-format-1.memory")
DOMAIN = read_domain(POST / "domain.pddl")
UNMODELLED = parse_domain("(define (domain d) (:predicates (p ?x)) (:action link :parameters (?x ?y)))")


def remembered(domain, observations):
    memory = Memory(domain)
    for observation in observations:
        memory.add(observation)
    return memory


def seen(observations):
    return [(each.facts, each.action, each.available) for each in observations]


def test_a_plan_shows_each_choice_and_a_repeated_problem_is_a_new_episode():
    attempt = load_attempts(DOMAIN, POST)[0]
    first, second, third, _ = from_plans(DOMAIN, [attempt, attempt])
    assert (second.facts, str(second.action)) == ({("stamped", "a")}, "(send a)")
    assert list(map(str, second.available)) == ["(peel a)", "(send a)", "(stamp b)"]
    assert first.problem is second.problem is not third.problem


def test_an_invalid_plan_is_refused_at_its_line():
    attempt = replace(load_attempts(DOMAIN, POST)[0], plan=Plan((Step("send", ("a",), 7),), path="x.plan"))
    with pytest.raises(InputError, match=r"x\.plan:7:1: .*\(stamped a\) is not met"):
        from_plans(DOMAIN, [attempt])


def test_a_simulator_its_trace_and_its_stream_show_the_same():
    world = registry.make("blocks")
    _, trace = record(world, world.expert(), 3)
    lines = write_trace(trace, world.domain).splitlines(keepends=True)
    watched = seen(from_simulator(world, 1, 3))
    assert watched
    assert watched == seen(from_traces(world.domain, [trace])) == seen(from_stream(world.domain, lines))


def test_a_stream_is_not_read_to_its_end_first():
    lines = iter(["(:trajectory (:objects a b)\n", *["(:state (p a))\n", "(:action (link a b))\n"] * 50])
    assert len(next(from_stream(UNMODELLED, lines)).available) == 4
    assert len(list(lines)) > 90


def test_too_many_well_typed_actions_are_refused():
    objects = " ".join(f"o{n}" for n in range(101))
    trace = parse_trace(
        f"(:trajectory (:objects {objects}) (:state) (:action (link o1 o2)) (:state))", UNMODELLED
    )
    with pytest.raises(LimitError, match="found 10,201"):
        list(from_traces(UNMODELLED, [trace]))


def test_the_stored_format_is_read_and_written():
    memory, text = remembered(DOMAIN, from_plans(DOMAIN, load_attempts(DOMAIN, POST))), STORED.read_text()
    assert parse_memory(text, DOMAIN) == memory
    assert write_memory(memory) == text
    assert "(:again 1)" in text


@pytest.mark.parametrize("name", ["blocks", "predator-prey", "building", "freecell", "driving"])
def test_the_memory_of_each_simulator_is_read_back(name):
    world = registry.make(name)
    memory = remembered(world.domain, islice(from_simulator(world, 2), 30))
    text = write_memory(memory)
    assert seen(parse_memory(text, world.domain).observations) == seen(memory.observations)
    assert write_memory(parse_memory(text, world.domain)) == text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(:format 1)", "(:format 2)", "newer format 2"),
        ("(memory post)", "(memory mail)", "found one for 'mail'"),
        ("(:again 1)", "(:again 9)", "an earlier observation"),
        ("(:change (stamped a))", "(:change (stampd a))", "did you mean 'stamped'"),
        ("(:action (send a))", "(:action (send z))", "expected an object"),
        ("(:action (send a))", "(:action (send))", "expected 1 argument"),
    ],
)
def test_damage_is_located(old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_memory(STORED.read_text().replace(old, new), DOMAIN)
    assert new in caught.value.location.text
