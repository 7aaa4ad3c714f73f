"""Choosing questions: short plans that tell the chosen repair from as many likely rivals as they can."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from random import Random

from relagent.budget import Budget
from relagent.errors import LimitError
from relagent.learners.repair.evidence.constraints import steps_that_work
from relagent.learners.repair.evidence.plans import QUESTION
from relagent.learners.repair.evidence.runs import Runs
from relagent.learners.repair.questions.comparison import Aspect, Contrast, Difference, behaviour
from relagent.learners.repair.questions.exploration import Steps, explore
from relagent.learners.repair.revision import Revision
from relagent.learners.repair.search.candidates import Candidate
from relagent.logic.formulas import Atom, Formula, conjunction, predicates_in
from relagent.logic.relations import bits
from relagent.pddl.model import Attempt, Plan, Problem, Step
from relagent.planning.replay import states_along
from relagent.planning.task import Task

_PROBLEMS = 4  # explored in one round
_LARGEST = 4  # times the median size, past which a problem is not explored
_WIDTH, _DEPTH = 12, 14
_STARTS = 6  # points on the user's plans from which to explore, beside the initial state
_MOST_GOAL_ATOMS = 40
_DEARER_BY = 20  # a rival that takes so many times the chosen repair's rows is not compared


@dataclass(frozen=True)
class Question:
    """A plan to try in the real world. Its problem is one of the user's, perhaps with another goal."""

    attempt: Attempt
    works: bool  # under the chosen repair
    decides: str


class Comparison:
    """A tree of plans for one problem under the chosen repair."""

    def __init__(
        self, revision: Revision, chosen: Candidate, problem: Problem, random: Random, budget: Budget
    ) -> None:
        job, theory, self._chosen, self._revision = revision.job, revision.scorer.theory, chosen, revision
        self.problem, self._task = problem, Task(theory.revised(chosen.edits), problem)
        wrong = {id(each.attempt) for each in revision.unexplained(chosen)}
        own = [
            (a, v)
            for v, side in ((True, job.valid), (False, job.invalid))
            for a in side
            if a.problem.init == problem.init
        ]
        self.plans = {
            a.plan.steps[: steps_that_work(a.plan, v)]: a.plan for a, v in own if id(a) not in wrong
        }
        points = [steps[:end] for steps in self.plans for end in range(1, len(steps) + 1)]
        starts = [(), *random.sample(points, min(len(points), _STARTS))]
        plans = [
            steps
            for part in ([()], starts)
            for steps in explore([self._task], part, _WIDTH, _DEPTH, random, budget)[0]
        ]
        task = Task(theory.open_domain, problem, revision.scorer.root.program)
        self.runs = Runs(task, [*plans, *self.plans], revision.evidence.conditions.is_switch)
        self._asked = sorted({name for each in job.all_problems for name in predicates_in(each.goal)})
        self._hidden = [name for name in revision.roles.observed if name not in self._asked]
        self._model = self.runs.replayed(chosen.program, chosen.effects)
        self.behaviour = behaviour(task, self._model, self._asked, self._hidden)
        self.contrast = cache(self._contrast)

    def _contrast(self, rival: Candidate) -> Contrast:
        runs, known = self.runs, self._model
        try:
            allowed = 50_000 + _DEARER_BY * known.work
            model = runs.replayed(rival.program, rival.effects, runs.firings(known), known, allowed)
            changed = rival.program.differences(known.program) if model.database is known.database else None
            return Contrast(
                runs, self.behaviour, behaviour(runs.task, model, self._asked, self._hidden, changed)
            )
        except LimitError:
            return Contrast(runs, self.behaviour, {})

    def askable(self, rival: Candidate) -> list[Difference]:
        """The nearest first."""
        found = (each for each in self.contrast(rival).differences() if each.aspect is not Aspect.HIDDEN)
        return sorted(found, key=lambda each: self.runs.depths[each.state])

    def question(self, difference: Difference, rival: Candidate) -> Question:
        state, aspect, name, args, holds = difference
        steps = self.runs.steps_to(state)
        if aspect is Aspect.GOAL:
            return self._question(steps, self.problem.goal, holds, "whether the goal holds at the end")
        if aspect is Aspect.ATOM:
            return self._question(
                steps, Atom(name, args), holds, f"whether {Atom(name, args)} holds at the end"
            )
        # The goal is to be no obstacle: an atom that holds before the step, and after it if the step works.
        steps = (*steps, Step(name, args))
        task = self._task if holds else Task(self._revision.scorer.theory.revised(rival.edits), self.problem)
        model = task.model(states_along(task, steps)[-2:])
        basic_first = sorted(self._asked, key=lambda own: own in task.domain.derived)
        after = [
            (mask, Atom(own, row))
            for own in basic_first
            for row, mask in sorted(model.facts(own).items())
            if mask & 2
        ]
        goal = conjunction([atom for _, atom in sorted(after, key=lambda pair: -pair[0])[:1]])
        return self._question(steps, goal, holds, f"whether {steps[-1]} can be done as step {len(steps)}")

    def walk(self, state: int, random: Random) -> Question:
        """The steps to a state, with a goal of the atoms that hold there."""
        rows = ((name, self.behaviour[Aspect.ATOM, name]) for name in self._asked)
        atoms = [
            Atom(name, row) for name, own in rows for row, mask in sorted(own.items()) if mask >> state & 1
        ]
        kept = sorted(random.sample(range(len(atoms)), min(len(atoms), _MOST_GOAL_ATOMS)))
        decides = "whether these steps can be done, and lead where the repair says"
        return self._question(self.runs.steps_to(state), conjunction(atoms[n] for n in kept), True, decides)

    def _question(self, steps: Steps, goal: Formula, works: bool, decides: str) -> Question:
        problem = replace(self.problem, name=QUESTION + self.problem.name.removeprefix(QUESTION), goal=goal)
        return Question(Attempt(problem, Plan(steps)), works, decides)


class Questioner:
    def __init__(self, revision: Revision, chosen: Candidate, random: Random, budget: Budget) -> None:
        self._random, self._budget = random, budget
        problems = sorted(revision.problems, key=lambda problem: len(problem.init))
        modest = [p for p in problems if len(p.init) <= _LARGEST * len(problems[len(problems) // 2].init)]
        self.samples = []
        for problem in modest[:1] + random.sample(modest[1:], min(len(modest[1:]), _PROBLEMS - 1)):
            with suppress(LimitError):  # it has too many applicable steps to list
                self.samples.append(Comparison(revision, chosen, problem, random, budget))

    def nearest(self, rival: Candidate) -> tuple[Comparison, Difference] | None:
        """In the first problem that has any difference that a plan can show."""
        return next(((sample, each) for sample in self.samples for each in sample.askable(rival)), None)

    def splitting(self, rivals: Mapping[Candidate, float], walks: bool) -> Iterator[Question]:
        """A greedy cover of the rivals, by weight. Long `walks` tell many apart, but would tire a person."""
        found = {}
        for rival in rivals:
            self._budget.spend()
            if nearest := self.nearest(rival):
                found[rival] = nearest
        while found:
            options = []
            for lead, (sample, difference) in found.items():
                split = [
                    r for r, (s, _) in found.items() if s is sample and sample.contrast(r).shows(difference)
                ]
                options.append((sum(map(rivals.__getitem__, split)), split, sample, difference, lead))
            weight, split, sample, difference, lead = max(options, key=lambda option: option[0])
            question = sample.question(difference, lead)
            for sample in self.samples if walks else ():
                masks = {
                    r: sample.contrast(r).refused | sample.contrast(r).lost
                    for r, (s, _) in found.items()
                    if s is sample
                }
                weights = [0.0] * sample.runs.state_count
                for rival, mask in masks.items():
                    for state in bits(mask):
                        weights[state] += rivals[rival]
                state = max(range(len(weights)), key=lambda n: (round(weights[n], 9), sample.runs.depths[n]))
                if weights[state] >= weight - 1e-9 and weights[state]:
                    weight, question = weights[state], sample.walk(state, self._random)
                    split = [rival for rival, mask in masks.items() if mask >> state & 1]
            yield question
            found = {rival: nearest for rival, nearest in found.items() if rival not in split}

    def at_edges(self, neighbours: Sequence[Candidate]) -> Iterator[Question]:
        """For each neighbour, a random point at which it differs; and after every second, a long walk."""
        random = self._random
        for number, neighbour in enumerate(neighbours if self.samples else ()):
            self._budget.spend()
            sample = random.choice(self.samples)
            if found := sample.askable(neighbour):
                _, aspect, name, args, _ = random.choice(found)
                contrast = sample.contrast(neighbour)
                state = random.choice([*bits(contrast.masks[aspect, name, args] & ~contrast.refused)])
                holds = bool(sample.behaviour[aspect, name].get(args, 0) >> state & 1)
                yield sample.question(Difference(state, aspect, name, args, holds), neighbour)
            if number % 2:
                deep = sorted(range(sample.runs.state_count), key=sample.runs.depths.__getitem__)
                yield sample.walk(random.choice(deep[len(deep) // 2 :]), random)
