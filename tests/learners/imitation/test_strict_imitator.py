"""The paper's learner: its invariant, its revisions, and the policies that it gives."""

import os
import subprocess
import sys
from dataclasses import replace
from itertools import islice, permutations
from random import Random

import pytest

from relagent.agents.episodes import run_episode
from relagent.agents.policy import Policy
from relagent.agents.protocols import Percept
from relagent.learners.imitation.observations import Observation
from relagent.learners.imitation.strict.clauses import Clause, Head, Literal
from relagent.learners.imitation.strict.generalisation import least_general
from relagent.learners.imitation.strict.iil import StrictImitator
from relagent.learners.imitation.teachers import from_simulator
from relagent.logic.formulas import Atom, Variable
from relagent.pddl.model import Problem, Step
from relagent.pddl.reader import parse_domain
from relagent.simulators.registry import make

LAMPS = parse_domain(
    "(define (domain lamps) (:predicates (lit ?x) (red ?x) (wired ?x ?y)) (:action press :parameters (?x)))"
)
ROOM = Problem("room", "lamps", dict.fromkeys("abc", ("object",)))
PRESSES = tuple(Step("press", (name,)) for name in "abc")


def pressed(name, *facts):
    return Observation(
        ROOM, frozenset(tuple(fact.split()) for fact in facts), Step("press", (name,)), PRESSES
    )


def taught(domain, observations, **options):
    learner = StrictImitator(domain, **options)
    for observation in observations:
        learner.observe(observation)
    return learner


def blocks(goal, count=4):
    return make("blocks", {"form": "move", "goal": goal, "blocks": count})


def subsumes(clause, example):
    """Object Identity by its definition, without the evaluator."""
    facts, types = set(example.situation.facts), example.situation.types
    free = [name for name in types if name not in example.row]
    variables = (*clause.head.names(), *(other.name for other in clause.others))
    for objects in permutations(free, len(clause.others)) if clause.head == example.head else ():
        names = dict(zip(variables, (*example.row, *objects), strict=True))
        if all(((p, *(names.get(a, a) for a in args)) in facts) == sign for p, args, sign in clause.body):
            return True
    return False


def assert_complete_and_consistent(learner):
    for examples, wanted in ((learner.memory.positives, True), (learner.memory.negatives, False)):
        for head, rows in examples.by_head.items():
            for example in learner.memory.examples(head, rows):
                by_clause = any(subsumes(clause, example) for clause in learner.clauses)
                excepted = example in learner.theory.forbidden
                assert (example in learner.theory.allowed or (by_clause and not excepted)) == wanted


@pytest.mark.parametrize("noise", [0, 0.25])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["predator", "on", "towers"])
def test_the_theory_agrees_with_the_memory_after_every_observation(name, seed, noise):
    world = make("predator-prey", {"captures": 5}) if name == "predator" else blocks(name)
    learner, random = StrictImitator(world.domain), Random(seed)
    for observation in islice(from_simulator(world, 50, 50 * seed), 50 if name == "predator" else 14):
        if random.random() < noise:
            observation = replace(observation, action=random.choice(observation.available))
        learner.observe(observation)
        assert_complete_and_consistent(learner)
    assert learner.clauses


def test_a_least_general_generalisation_matches_variables_one_to_one():
    head, (y, z) = Head(Atom("press", ("?x",)), (Variable("?x"),)), (Variable("?y"), Variable("?z"))
    wired, red, lit = Literal("wired", ("?x", "?y")), Literal("red", ("?y",)), Literal("lit", ("?z",))
    one = Clause(head, (wired, red, lit), (y, z))
    other = Clause(head, (Literal("wired", ("?x", "?z")), Literal("red", ("?z",)), lit), (z,))
    assert least_general(one, other) == Clause(head, (wired, red), (y,))


def test_specialisation_adds_a_positive_literal_before_a_negated_one():
    learner = taught(
        LAMPS, [pressed("a", "lit a", "red a"), pressed("a", "lit a", "red a", "lit b", "red c")]
    )
    assert [set(clause.body) for clause in learner.clauses] == [
        {Literal("lit", ("?x1",)), Literal("red", ("?x1",))}
    ]
    assert (learner.generalisations, learner.specialisations) == (1, 1)


def test_specialisation_negates_what_only_the_negative_has():
    learner = taught(LAMPS, [pressed("a", "lit a"), pressed("a", "lit a", "lit b", "red b")])
    assert [set(clause.body) for clause in learner.clauses] == [
        {Literal("lit", ("?x1",)), Literal("red", ("?x1",), positive=False)}
    ]


def test_an_assumed_negative_is_retracted_when_the_teacher_takes_it():
    first, second = pressed("a", "lit a", "red b"), pressed("b", "lit a", "red b")
    learner = taught(LAMPS, [first])
    assert (len(learner.memory.positives), len(learner.memory.negatives)) == (1, 2)
    for observation in (second, first):
        learner.observe(observation)
        assert (len(learner.memory.positives), len(learner.memory.negatives)) == (2, 1)
    assert_complete_and_consistent(learner)


def test_an_action_that_no_fact_tells_from_the_teachers_is_no_negative():
    learner = taught(LAMPS, [pressed("a", "lit a", "lit b")])
    assert (len(learner.memory.negatives), learner.exceptions) == (1, 0)


def test_repeated_observations_change_nothing():
    world = blocks("on")
    problems = list(from_simulator(world, 15))
    once, thrice = taught(world.domain, problems), taught(world.domain, problems * 3)
    assert (thrice.errors, thrice.clauses) == (once.errors, once.clauses)
    assert thrice.memory.negatives.by_head == once.memory.negatives.by_head


def test_a_revision_without_budget_makes_an_exception_that_still_acts():
    observation = pressed("b", "lit b", "wired b c")
    learner = taught(LAMPS, [observation], most_work=0)
    assert (learner.clauses, learner.exceptions) == ([], 1)
    policy = Policy("lamps", LAMPS, learner.rules())
    policy.start(LAMPS, ROOM)
    assert policy.decide(Percept(observation.facts), lambda: PRESSES).action == observation.action


def test_a_negative_exception_is_kept_in_the_rules():
    learner = taught(LAMPS, [pressed("a", "lit a")], most_work=2000)
    learner.most_work = 0
    learner.observe(observation := pressed("b", "lit a", "red a", "lit b"))
    learner.most_work = 2000
    assert len(learner.theory.forbidden) == 1
    policy = Policy("lamps", LAMPS, learner.rules())
    policy.start(LAMPS, ROOM)
    assert policy.decide(Percept(observation.facts), lambda: PRESSES).action == observation.action


@pytest.mark.parametrize("goal", ["on", "unstack"])
def test_four_blocks_teach_the_fewest_steps_for_twelve(goal):
    small, large = blocks(goal), blocks(goal, 12)
    policy = Policy(goal, small.domain, taught(small.domain, from_simulator(small, 100)).rules())
    for seed in range(15):
        episode = run_episode(large, policy, seed, max_steps=50)
        large.reset(seed)
        assert episode.solved and len(episode.steps) == large.fewest_steps()


def test_the_rules_do_not_depend_on_the_hash_seed():
    script = """
from relagent.learners.imitation.strict.iil import StrictImitator
from relagent.learners.imitation.teachers import from_simulator
from relagent.simulators.registry import make
world = make("blocks", {"form": "move", "goal": "mixed", "blocks": 4})
learner = StrictImitator(world.domain)
for observation in from_simulator(world, 5):
    learner.observe(observation)
print(learner.rules())
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second and b"clause-1" in first
