"""Small random worlds of towns and roads, with plans that work or fail under given rules."""

import itertools
import random
from dataclasses import dataclass, replace

from relagent.learners.repair.job import Job
from relagent.learners.repair.learner import check
from relagent.pddl.model import Attempt, Plan, Step
from relagent.pddl.reader import parse_domain, parse_problem
from relagent.planning.task import Task, World

DOMAIN = """(define (domain towns)
  (:requirements :adl :derived-predicates)
  {types}
  (:constants capital - town)
  (:predicates (road ?x ?y - {place}) (lit ?x - {place}) (walled ?x - {place}) (rich ?x - {place}) (done)
               {declared})
  {rules}
  (:action light :parameters (?x - {place}) :precondition (not (lit ?x)) :effect (lit ?x))
  (:action dim :parameters (?x - {place}) :precondition (lit ?x) :effect (not (lit ?x)))
  (:action finish :parameters () :precondition (and) :effect (done))
  {actions})
"""

# The rules decide what these do, and `lit` is in turn what rules test.
SWITCHES = """
  (:action curfew :parameters () :precondition (and)
    :effect (forall (?x - town) (when (good ?x) (not (lit ?x)))))
  (:action feast :parameters (?x - town) :precondition (and) :effect (when (good ?x) (lit ?x)))
  (:action signal :parameters (?x ?y - town) :precondition (road ?x ?y)
    :effect (and (not (lit ?x)) (when (not (good ?x)) (lit ?y))))
  (:action toggle :parameters (?x - town) :precondition (rich ?x)
    :effect (and (when (lit ?x) (not (lit ?x))) (when (good ?x) (lit ?x))))
"""


def good(*bodies, head="(good ?x - town)"):
    return "\n  ".join(f"(:derived {head} {body})" for body in bodies)


@dataclass(frozen=True)
class Towns:
    """`rules` are the true ones. Unless it is `unasked`, two actions need `good` to hold and not to hold."""

    rules: str
    arity: int = 1
    helpers: str = ""
    actions: str = ""
    goal: str = "(done)"
    place: str = "town"
    typed: bool = True
    unasked: bool = False

    def text(self, rules=None):
        names = ["?x", "?y"][: self.arity]
        parameters = " ".join(f"{name} - {self.place}" for name in names)
        atom = f"(good {' '.join(names)})"
        asking = [
            f"(:action {verb} :parameters ({parameters}) :precondition {condition} :effect (and))\n  "
            for verb, condition in (("praise", atom), ("blame", f"(not {atom})"))
        ]
        return self._typed(
            DOMAIN.format(
                types="(:types town port)" * self.typed,
                place=self.place,
                declared=f"(good {parameters}) {self.helpers}",
                rules=self.rules if rules is None else rules,
                actions=("" if self.unasked else "".join(asking)) + self.actions,
            )
        )

    def problem_text(self, rng, size):
        names = ["capital", *(f"t{n}" for n in range(1, size))]
        ports = names[-2:] if "port" in self.place else []
        objects = " ".join(f"{name} - {'port' if name in ports else 'town'}" for name in names[1:])
        facts = [f"({p} {x})" for p in ("lit", "walled", "rich") for x in names if rng.random() < 0.5]
        facts += [f"(road {x} {y})" for x, y in itertools.permutations(names, 2) if rng.random() < 1.3 / size]
        return self._typed(
            f"(define (problem p) (:domain towns) (:objects {objects})\n"
            f"  (:init {' '.join(facts)})\n  (:goal {self.goal}))\n"
        )

    def job(self, rules=None, seed=0, problems=12, length=24, **options):
        """The domain with other `rules`, and plans from the true ones."""
        rng, truth, valid, invalid = random.Random(seed), parse_domain(self.text()), [], []
        for number in range(problems):
            problem = parse_problem(self.problem_text(rng, 4 + number % 3), truth)
            for plan, works in plans_for(Task(truth, problem), rng, length):
                (valid if works else invalid).append(Attempt(problem, plan))
        return Job(parse_domain(self.text(rules)), valid, invalid, **options)

    def save(self, folder, rules=None, problems=8, length=16):
        """Writes domain.pddl, plans/ with the problems beside them, and failed/."""
        rng, truth = random.Random(0), parse_domain(self.text())
        (folder / "domain.pddl").write_text(self.text(rules))
        for name in ("plans", "failed"):
            (folder / name).mkdir()
        for number in range(problems):
            text = self.problem_text(rng, 4 + number % 3)
            (folder / f"plans/p{number}.pddl").write_text(text)
            for n, (plan, works) in enumerate(
                plans_for(Task(truth, parse_problem(text, truth)), rng, length)
            ):
                comment = "" if works else f"; fails at {'step ' * (plan.fails_at != 'goal')}{plan.fails_at}"
                path = folder / (f"plans/p{number}.plan" if works else f"failed/p{number}.{n}.plan")
                path.write_text("\n".join([*map(str, plan.steps), comment]))

    def meaning(self, domain):
        """The facts of `good` in larger worlds than any plan is about."""
        rng = random.Random("unseen")
        tasks = (Task(domain, parse_problem(self.problem_text(rng, 8), domain)) for _ in range(25))
        return [set(task.model([task.initial]).facts("good")) for task in tasks]

    def _typed(self, text):
        return text if self.typed else text.replace(" - town", "")


def plans_for(task, rng, length):
    """A random walk that stops at the goal, if it gets there, and beginnings of it that end in failure."""
    world, steps, actions = World(task), [], task.domain.actions
    while not world.model.holds(task.problem.goal):
        if len(steps) > 3 * length:
            return
        options = world.applicable()
        if steps and rng.random() < 3 / length:
            action = actions[rng.choice(list(actions))]
            wrong = Step(
                action.name, tuple(rng.choice(list(task.objects.of(p.types))) for p in action.parameters)
            )
            if wrong in options:
                yield Plan(tuple(steps), "goal"), False
            else:
                yield Plan((*steps, wrong), len(steps) + 1), False
        # An action is drawn first, or the one with the most bindings would crowd out the others.
        names = sorted({step.action for step in options} - {"finish"})
        name = "finish" if len(steps) == length else rng.choice(names)
        steps.append(rng.choice([step for step in options if step.action == name]))
        world.apply(steps[-1])
    yield Plan(tuple(steps)), True


def contradictions(job):
    return list(check(job).unexplained)


def without_comments(attempts):
    return [replace(attempt, plan=replace(attempt.plan, fails_at=None)) for attempt in attempts]
