from itertools import count
from random import Random
from types import SimpleNamespace

import pytest

from benchmarks.annotated import DOMAINS
from relagent import GoalAgent, learn_goals, record, review, run_episode, write_trace
from relagent.agents.pddl_environment import PddlEnvironment
from relagent.agents.trace_files import parse_trace
from relagent.errors import InputError
from relagent.learners.goals import description_length as mdl
from relagent.learners.goals.episodic import EpisodicDatabase
from relagent.learners.goals.examples import examples_of
from relagent.learners.goals.hierarchy import Concept, Operator
from relagent.learners.goals.outline import GoalEdge, Outline
from relagent.learners.goals.reviews import ScriptedExpert
from relagent.logic.formulas import Atom
from relagent.logic.relations import bits
from relagent.logic.text import formula_text
from relagent.pddl.reader import parse_domain, parse_problem, read_domain
from relagent.simulators.building import Building

# Nothing is known of what its actions do, so a trace may say anything.
SIGNALS = parse_domain("""(define (domain signals) (:requirements :typing) (:types lamp)
  (:predicates (lit ?l - lamp) (calm))
  (:action wait :parameters ()) (:action touch :parameters (?l - lamp)))""")


def trace(*situations):
    """Each is `FACTS / GOALS / ACTION`, and the last has facts only."""
    text = ""
    for situation in situations:
        facts, goals, action = [*situation.split("/"), "", ""][:3]
        text += f"(:state {facts})" + f"(:pursuing {goals})" * bool(goals.strip())
        text += f"(:action {action})" * bool(action)
    return parse_trace(f"(:trajectory (:objects a b c - lamp) {text})", SIGNALS)


def rules(result, concept, name):
    found = (
        rule for rule in result.hierarchy.rules if rule.concept is concept and rule.head.predicate == name
    )
    return [formula_text(rule.condition) for rule in found]


def demonstrations(name, many):
    annotated = DOMAINS[name]
    world = PddlEnvironment(domain := read_domain(annotated.path))
    tasks = [parse_problem(annotated.problem(1 + seed % 4, seed), domain) for seed in range(many)]
    return world, [record(world, annotated.expert(), seed, task)[1] for seed, task in enumerate(tasks)]


@pytest.mark.parametrize(
    ("concept", "positives", "negatives", "heuristic"),
    [
        (Concept.SELECT, {("a", 0)}, set(), {("b", 0), ("c", 0), ("a", 2), ("b", 2), ("c", 2)}),
        (Concept.TERMINATE, {("a", 2)}, {("a", 0), ("a", 1)}, set()),
        (Concept.OVERRIDE, {("a", 0)}, {(x, s) for x in "abc" for s in (2, 3)}, {("b", 0), ("c", 0)}),
        (
            Concept.MAINTAIN,
            {("a", 0), ("a", 1)},
            {("a", 2)},
            {(x, s) for x in "abc" for s in range(4)} - {("a", 0), ("a", 1)},
        ),
    ],
)
def test_the_example_regions_of_figure_6(concept, positives, negatives, heuristic):
    outline = Outline(SIGNALS, [trace(*["/ (fix a) / (wait)"] * 2, *["/ (rest) / (wait)"] * 2, "")])
    examples = examples_of(outline, GoalEdge(None, Operator("fix")), concept, Random(0))
    found = [
        {
            (row[0][0], examples.cases[bit].moment.time // 2)
            for row, mask in rows.items()
            for bit in bits(mask)
        }
        for rows in (examples.positives, examples.negatives, examples.heuristic)
    ]
    assert found == [positives, negatives, heuristic]


def test_only_a_trace_with_an_interruption_is_annotated_again(monkeypatch):
    outline = Outline(SIGNALS, [trace("/ (fix a) / (wait)", "/ (rest) / (wait)", "")] * 2)
    episodes, written, annotate = outline.trace_set.episodes, [], EpisodicDatabase.annotate
    monkeypatch.setattr(EpisodicDatabase, "annotate", lambda own: written.append(own) or annotate(own))
    outline.interrupt(episodes[1].root.children[0])
    outline.annotate()
    outline.annotate()
    assert written == [episodes[1]]
    assert [episode.query(Atom("completed:fix", ("a",)), 1) for episode in episodes] == [[()], []]


def test_masks_are_tallied_by_moment():
    assert mdl.tally([0b0111, 0b0011, 0b0001, 0b0001, 0b0001]) == {5: 0b001, 2: 0b010, 1: 0b100}


@pytest.mark.parametrize("hierarchy", ["doors", "nested", "nodes"])
def test_the_agent_fetches_in_the_fewest_steps_on_larger_maps(hierarchy):
    world, larger = Building(hierarchy=hierarchy), Building(16, 6)
    traces = [record(world, world.expert(), seed)[1] for seed in range(10)]
    agent = GoalAgent(learn_goals(world.domain, traces).hierarchy)
    for seed in range(8):
        steps = len(run_episode(larger, larger.expert(), seed).steps)
        assert run_episode(larger, agent, seed, max_steps=steps).solved


def test_an_interruption_is_told_from_an_end_and_a_preference_from_chance():
    world, traces = demonstrations("clinic", 20)
    result = learn_goals(world.domain, traces)
    assert "flat" in rules(result, Concept.OVERRIDE, "recharge")[0]
    assert not any(
        "flat" in rule for name in ("job", "drop-off") for rule in rules(result, Concept.TERMINATE, name)
    )
    assert "urgent(?sample)" in rules(result, Concept.PREFER, "job")
    task = parse_problem(DOMAINS["clinic"].problem(15, 99), world.domain)
    steps = len(run_episode(world, DOMAINS["clinic"].expert(), task=task).steps)
    assert run_episode(world, GoalAgent(result.hierarchy), task=task, max_steps=steps * 3 // 2).solved


def test_a_time_limit_is_shared_out_alike_on_a_fast_and_a_slow_machine(monkeypatch):
    world, traces = demonstrations("delivery", 4)

    def learned(seconds_a_reading):
        clock = count(step=seconds_a_reading)
        monkeypatch.setattr("relagent.budget.time", SimpleNamespace(monotonic=lambda: next(clock)))
        result = learn_goals(world.domain, traces, time_limit=0.1)
        assert result.out_of_time  # some concept has used up its share ...
        assert next(clock) < 0.1  # ... though the limit has not passed
        return result.hierarchy

    assert learned(1e-9) == learned(2e-5)


def test_a_step_that_leaves_no_mark_is_remembered_as_completed():
    def rounds(*lamps):
        return trace(*(f"/ (check {lamp}) / (touch {lamp})" for lamp in lamps), "/ (rest) / (wait)", "")

    random = Random(0)
    result = learn_goals(SIGNALS, [rounds(*random.sample("abc", 3)) for _ in range(10)])
    assert rules(result, Concept.SELECT, "check") == ["not completed:check(?lamp)"]


def test_every_concept_is_learned_when_asked_for():
    traces = [
        trace(*[f"(lit {x}) / (fix {x}) / (touch {x})"] * 2, "(calm) / (rest) / (wait)", "") for x in "abcabc"
    ]
    result = learn_goals(SIGNALS, traces, every_concept=True)
    learned = [
        rules(result, concept, "fix") for concept in (Concept.SELECT, Concept.OVERRIDE, Concept.MAINTAIN)
    ]
    assert learned == [["lit(?lamp)"]] * 3
    assert rules(result, Concept.TERMINATE, "fix")
    assert rules(result, Concept.TERMINATE, "touch")


def test_a_goal_with_few_examples_or_no_fitting_rule_is_named():
    random = Random(0)
    waits = [trace(*["/ (idle) / (wait)"] * random.randint(2, 6), "/ (nap) / (wait)", "") for _ in range(12)]
    result = learn_goals(SIGNALS, [*waits, trace("(lit a) / (fix a) / (touch a)", "")])
    complaints = "\n".join(finding.complaint or "" for finding in result.findings)
    assert "too few examples of goal 'fix': it was selected 1 time" in complaints
    assert "no rule fits when goal 'idle' ends" in complaints


def test_a_goal_has_one_number_of_arguments():
    with pytest.raises(InputError, match="expected 1 argument for the goal 'fix'"):
        learn_goals(SIGNALS, [trace("/ (fix a) / (wait)", ""), trace("/ (fix a b) / (wait)", "")])


def test_a_review_rejects_what_the_expert_would_not_do_and_the_agent_learns_from_it():
    world = Building(extra_links=0)
    shown = record(world, world.expert(), 0)[1]
    first = learn_goals(world.domain, [shown]).hierarchy
    reviews = [review(world, first, ScriptedExpert(world.expert()), s) for s in range(1, 7)]
    assert sum(done.rejections for done in reviews) > 0
    texts = [write_trace(done.trace, world.domain) for done in reviews]
    assert "(:rejected (get-item" in "".join(texts)
    traces = [shown, *(parse_trace(text, world.domain) for text in texts)]
    second = learn_goals(world.domain, traces).hierarchy
    assert all(review(world, second, ScriptedExpert(world.expert()), s).rejections == 0 for s in range(1, 7))
