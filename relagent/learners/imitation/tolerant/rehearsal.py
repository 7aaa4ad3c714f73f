"""Improving a policy by acting it out on the teacher's problems, where the domain models its actions.

Agreeing with a teacher who chooses freely is neither needed nor enough. Reaching the goal is what counts.

Thousands of policies that share most of their rules are tried on the same few problems. So they are not run
as agents: what each rule proposes in a state, and where that leads, is worked out once and looked up.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from math import inf

from relagent.agents.beliefs import goal_facts, open_rules
from relagent.agents.policy import PolicyRule
from relagent.learners.imitation.tolerant.examples import Examples
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Formula, State, Variable, conjunction, conjuncts, free_variables, size
from relagent.logic.program import Program
from relagent.pddl.model import Problem, Step
from relagent.planning.task import Task

Rules = tuple[PolicyRule, ...]

# The costs of a policy. Saving a few steps is worth little, as a rule that cuts corners on small problems
# fails on large ones.
_LENGTH = 0.12  # times the steps over the teacher's
_FAIR_RATIO = 1.3  # past which that ratio costs in full
_UNSOLVED = 3.0
_LITERAL = 0.25
_RULE = 0.15
_DISSENT = 1.5  # a condition that small problems can do without may still be why the teacher acts

_HOPELESS = 2.5  # a policy that is so far behind is tried no further
_FIRST_LOOK, _BEHIND_AT_FIRST_LOOK = 8, 0.5  # nor one that is this far behind after so many costs
_MOST_WORK = 700_000  # in one climb, in steps looked up; a limit that is the same on every machine
_WORK_OF_A_STATE, _WORK_OF_A_QUERY = 20, 5
_FIRST, _LAST = 0, -1  # of a rule's proposals


@dataclass
class _Stage:
    """One problem, with all that has been worked out about its states."""

    task: Task
    teacher_steps: int
    models: dict[State, Model] = field(default_factory=dict)
    solved: dict[State, bool] = field(default_factory=dict)
    options: dict[tuple[State, int], list[Step]] = field(default_factory=dict)
    results: dict[tuple[State, Step], State] = field(default_factory=dict)


class Rehearsal:
    def __init__(
        self, examples: Examples, lessons: Sequence[tuple[Problem, int]], deadline: float = inf
    ) -> None:
        """`lessons` are problems, each with the number of steps that the teacher took."""
        domain = self._domain = examples.domain
        self._deadline, self._precision = deadline, cache(examples.precision)
        self._stages = []
        for problem, steps in sorted(lessons, key=lambda lesson: -lesson[1]):
            with_goal = replace(problem, init=(*problem.init, *goal_facts(problem.goal)))
            self._stages.append(_Stage(Task(domain, with_goal), steps))
        longest = self._stages[0].task
        rules = (*domain.rules, *open_rules(domain, domain.predicates))
        self._program = Program(rules, Compiler(longest.database([longest.initial])))
        self._numbers: dict[PolicyRule, int] = {}  # a number is cheaper to hash than a rule
        self._firings: dict[int, tuple[tuple[Variable, ...], Formula]] = {}
        self._refused: set[Rules] = set()
        self._work = 0

    def improved(self, rules: Rules, spare: Sequence[PolicyRule]) -> tuple[float, Rules]:
        """Hill climbing: drop or move a rule, drop a literal, or bring in a spare rule."""
        costs, moved, allowed = list(self._costs(rules)), True, self._work + _MOST_WORK
        while moved:
            moved = False
            for candidate in _neighbours(rules, spare):
                if self._work > allowed or time.monotonic() > self._deadline:
                    break
                if candidate not in self._refused and (better := self._if_better(candidate, costs)):
                    costs, rules, moved = better, candidate, True
                    break
                self._refused.add(candidate)
        return sum(costs), rules

    def cost(self, rules: Rules) -> float:
        return sum(self._costs(rules))

    def _if_better(self, rules: Rules, incumbent: Sequence[float]) -> list[float] | None:
        """Gives up on a policy as soon as it is well behind."""
        costs, behind = [], 0.0
        for cost, other in zip(self._costs(rules), incumbent, strict=True):
            costs.append(cost)
            behind = behind + cost - other
            if behind > (_BEHIND_AT_FIRST_LOOK if len(costs) == _FIRST_LOOK else _HOPELESS):
                return None
        return costs if behind < -1e-9 else None

    def _costs(self, rules: Rules) -> Iterator[float]:
        """Of its size, then on each problem: with the first and with the last of a rule's proposals."""
        yield sum(_RULE + _LITERAL * size(r.condition) + _DISSENT * (1 - self._precision(r)) for r in rules)
        numbered = [(self._numbers.setdefault(rule, len(self._numbers)), rule) for rule in rules]
        for stage in self._stages:
            yield (self._run(stage, numbered, _FIRST) + self._run(stage, numbered, _LAST)) / 2

    def _run(self, stage: _Stage, rules: Sequence[tuple[int, PolicyRule]], choice: int) -> float:
        state, seen = stage.task.initial, set[State]()
        while state not in seen and len(seen) < 3 * stage.teacher_steps + 2:
            self._work += 1
            model = self._model(stage, state)
            if stage.solved[state]:
                ratio = len(seen) / stage.teacher_steps
                return min(_LENGTH * ratio + max(ratio - _FAIR_RATIO, 0), _UNSOLVED - 0.5)
            seen.add(state)
            options = next(filter(None, (self._options(stage, state, *pair) for pair in rules)), None)
            if options is None:
                break
            if (key := (state, options[choice])) not in stage.results:
                stage.results[key] = stage.task.change(stage.task.firings(key[1], model)).applied_to(state)
            state = stage.results[key]
        # Part of the goal is better than none, which gives the climb a slope to start on.
        parts, model = conjuncts(stage.task.problem.goal), self._model(stage, state)
        return _UNSOLVED + 1 - sum(model.holds(part) for part in parts) / max(len(parts), 1)

    def _model(self, stage: _Stage, state: State) -> Model:
        if state not in stage.models:
            self._work += _WORK_OF_A_STATE
            stage.models[state] = Model(self._program, stage.task.database([state]))
            stage.solved[state] = bool(stage.models[state].holds(stage.task.problem.goal))
        return stage.models[state]

    def _options(self, stage: _Stage, state: State, number: int, rule: PolicyRule) -> list[Step]:
        if (state, number) not in stage.options:
            self._work += _WORK_OF_A_QUERY
            if number not in self._firings:
                self._firings[number] = rule.firing(self._domain)
            arguments, formula = self._firings[number]
            rows = stage.models[state].solve(formula, unknown=arguments).rows
            stage.options[state, number] = [Step(rule.action.predicate, row) for row in sorted(rows)]
        return stage.options[state, number]


def _neighbours(rules: Rules, spare: Sequence[PolicyRule]) -> Iterator[Rules]:
    places = range(len(rules))
    for at in reversed(places):
        yield rules[:at] + rules[at + 1 :]
    for at in places:
        yield from ((*rules[:at], shorter, *rules[at + 1 :]) for shorter in _shortened(rules[at]))
    for at in places:
        others = rules[:at] + rules[at + 1 :]
        yield from ((*others[:to], rules[at], *others[to:]) for to in places if to != at)
    for rule in (rule for rule in spare if rule not in rules):
        yield from ((*rules[:at], rule, *rules[at + 1 :]) for at in places if rules[at].action == rule.action)
        yield from ((*rules[:at], rule, *rules[at:]) for at in range(len(rules) + 1))


def _shortened(rule: PolicyRule) -> Iterator[PolicyRule]:
    parts = conjuncts(rule.condition)
    for at in reversed(range(len(parts))):
        condition = conjunction(parts[:at] + parts[at + 1 :])
        used = {*free_variables(condition), *rule.action.args}
        yield replace(rule, variables=tuple(v for v in rule.variables if v.name in used), condition=condition)
