"""A small typed world with STRIPS and ADL actions and costs, and evidence drawn from it."""

import random
from dataclasses import replace
from functools import cache

from benchmarks.generators.runs import near_misses
from relagent.pddl.model import Attempt, Plan
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning.replay import replay, states_along
from relagent.planning.task import Task, World

TRUE = """(define (domain ferry) ; one vehicle at a time
  (:requirements :adl :typing :action-costs)
  (:types car van - vehicle port)
  (:predicates (moored ?p - port) (lane ?a ?b - port) (at ?v - vehicle ?p - port) (aboard ?v - vehicle)
               (empty) (dirty ?v - vehicle) (covered ?v - vehicle) (depot ?p - port))
  (:functions (total-cost))
  (:action sail
    :parameters (?from ?to - port)
    :precondition (and (moored ?from) (lane ?from ?to) (not (= ?from ?to)))
    :effect (and (moored ?to) (not (moored ?from)) (increase (total-cost) 2)
                 (forall (?v - vehicle) (when (and (aboard ?v) (not (covered ?v))) (dirty ?v)))))
  (:action board
    :parameters (?v - vehicle ?p - port)
    :precondition (and (moored ?p) (at ?v ?p) (empty))
    :effect (and (aboard ?v) (not (at ?v ?p)) (not (empty))))
  (:action land
    :parameters (?v - vehicle ?p - port)
    :precondition (and (moored ?p) (aboard ?v))
    :effect (and (at ?v ?p) (empty) (not (aboard ?v))))
  (:action wash
    :parameters (?c - car ?p - port)
    :precondition (and (dirty ?c) (at ?c ?p) (depot ?p)
                       (forall (?w - van) (imply (at ?w ?p) (covered ?w))))
    :effect (not (dirty ?c))))
"""


def faulty(*changes):
    """`TRUE` with each old text replaced by the new one after it."""
    text = TRUE
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def problem_text(rng, goal="(at c1 a)"):
    ports, vehicles = "abc", ["c1", "c2", "v1", "v2"]
    facts = [f"(lane {a} {b})" for a in ports for b in ports if (a, b) != ("a", "c")]
    facts += [f"(at {v} {rng.choice(ports)})" for v in vehicles] + [
        f"(depot {p})" for p in rng.sample(ports, 2)
    ]
    facts += [f"({trait} {v})" for trait in ("dirty", "covered") for v in vehicles if rng.random() < 0.5]
    return f"""(define (problem p) (:domain ferry) (:objects a b c - port c1 c2 - car v1 v2 - van)
      (:init (moored a) (empty) {" ".join(facts)}) (:goal {goal}))"""


def walk(task, rng, length):
    world, steps = World(task), []
    for _ in range(length):
        options = world.applicable()
        name = rng.choice(sorted({step.action for step in options}))
        steps.append(rng.choice([step for step in options if step.action == name]))
        world.apply(steps[-1])
    return tuple(steps)


@cache
def evidence(problems=6):
    """Walks, each with a goal that it reaches, and near misses of the true domain."""
    rng, true, valid, invalid = random.Random(0), parse_domain(TRUE), [], []
    for _ in range(problems):
        text = problem_text(rng, "GOAL")
        task = Task(true, parse_problem(text.replace("GOAL", "(and)"), true))
        steps = walk(task, rng, 25)
        facts = [fact for fact in sorted(states_along(task, steps)[-1]) if fact[0] in ("at", "dirty")]
        goal = "(and " + " ".join(f"({' '.join(fact)})" for fact in facts) + ")"
        valid.append(Attempt(parse_problem(text.replace("GOAL", goal), true), Plan(steps)))
        invalid += [Attempt(valid[-1].problem, plan) for plan in near_misses(true, valid[-1], 14, rng)]
    return valid, invalid


def world(attempt):
    """The oracle."""
    true = parse_domain(TRUE)
    failure = replay(Task(true, attempt.problem), attempt.plan).failure
    return failure is None or failure.number or "goal"


def behaves_truly(domain):
    """Along walks in problems that no evidence is about."""
    rng, true = random.Random("unseen"), parse_domain(TRUE)
    for _ in range(8):
        problem = parse_problem(problem_text(rng), true)
        ours, theirs = World(Task(domain, problem)), World(Task(true, problem))
        for step in walk(Task(true, problem), rng, 25):
            if ours.applicable() != theirs.applicable():
                return False
            ours.apply(step), theirs.apply(step)
    return True


def unlocated(attempts):
    return [replace(attempt, plan=replace(attempt.plan, fails_at=None)) for attempt in attempts]
