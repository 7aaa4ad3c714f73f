"""Local search over policies, scored by rollouts on the teacher's problems. It needs a model of actions.

Agreeing with a teacher who chooses freely is neither needed nor enough. Reaching the goal is what counts.

Thousands of policies that share most of their rules are tried on the same few problems. So they are not run
as agents: what each rule proposes in a state, and where that leads, is worked out once and looked up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain

from relagent.agents.beliefs import goal_facts, open_rules
from relagent.agents.policy import PolicyRule
from relagent.budget import Budget
from relagent.ilp.clause import Conjunction
from relagent.learners.imitation.tolerant.examples import TeacherChoices
from relagent.logic.compiler import Compiler
from relagent.logic.evaluator import Model
from relagent.logic.formulas import Formula, State, Variable, conjuncts, size
from relagent.logic.program import Program
from relagent.pddl.model import Problem, Step
from relagent.planning.task import Task

Rules = tuple[PolicyRule, ...]
Narrower = Callable[[PolicyRule], Sequence[PolicyRule]]

# The costs of a policy. Saving a few steps is worth little, as a rule that cuts corners on small problems
# fails on large ones.
_LENGTH = 0.12  # times the steps over the teacher's
_FAIR_RATIO = 1.3  # past which that ratio costs in full
_UNSOLVED = 3.0
_LITERAL = 0.25
_RULE = 0.15
_DISAGREEMENT = 1.5  # a condition that small problems can do without may still be why the teacher acts

_HOPELESS = 2.5  # a policy that is so far behind is tried no further
_FIRST_LOOK, _BEHIND_AT_FIRST_LOOK = 8, 0.5  # nor one that is this far behind after so many costs
_MOST_WORK = 700_000  # in one climb, in steps looked up; a limit that is the same on every machine
_WORK_OF_A_STATE, _WORK_OF_A_QUERY = 20, 5
_FIRST, _LAST = 0, -1  # of a rule's proposals


@dataclass
class _StateSpace:
    """One problem, with all that has been worked out about its states."""

    task: Task
    teacher_steps: int
    models: dict[State, Model] = field(default_factory=dict)
    solved: dict[State, bool] = field(default_factory=dict)
    options: dict[tuple[State, int], list[Step]] = field(default_factory=dict)
    results: dict[tuple[State, Step], State] = field(default_factory=dict)


class PolicySearch:
    def __init__(
        self, examples: TeacherChoices, problems: Sequence[tuple[Problem, int]], budget: Budget
    ) -> None:
        """Each problem comes with the number of steps that the teacher took."""
        domain = self._domain = examples.domain
        self._budget, self._precision = budget, cache(examples.precision)
        self._spaces = []
        for problem, steps in sorted(problems, key=lambda pair: -pair[1]):
            with_goal = replace(problem, init=(*problem.init, *goal_facts(problem.goal)))
            self._spaces.append(_StateSpace(Task(domain, with_goal), steps))
        longest = self._spaces[0].task
        rules = (*domain.rules, *open_rules(domain, domain.predicates))
        self._program = Program(rules, Compiler(longest.database([longest.initial])))
        self._numbers: dict[PolicyRule, int] = {}  # a number is cheaper to hash than a rule
        self._firings: dict[int, tuple[tuple[Variable, ...], Formula]] = {}
        self._refused: set[Rules] = set()

    def improved(self, rules: Rules, spare: Sequence[PolicyRule], narrower: Narrower) -> tuple[float, Rules]:
        """Hill climbing: drop or move a rule, drop a literal, or bring in a spare rule.

        A literal is added only on evidence, which is that some problem is not solved.
        """
        costs, moved, allowed = list(self._costs(rules)), True, self._budget.work + _MOST_WORK
        while moved:
            moved = False
            fails = max(costs[1:]) > _UNSOLVED / 2
            for candidate in chain(_neighbours(rules, spare), _narrowed(rules, narrower) if fails else ()):
                if self._budget.work > allowed or self._budget.expired:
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
        """The cost of the rules themselves, then that on each problem, with ties broken both ways."""
        yield sum(
            _RULE + _LITERAL * size(r.condition) + _DISAGREEMENT * (1 - self._precision(r)) for r in rules
        )
        numbered = [(self._numbers.setdefault(rule, len(self._numbers)), rule) for rule in rules]
        for space in self._spaces:
            yield (self._rollout(space, numbered, _FIRST) + self._rollout(space, numbered, _LAST)) / 2

    def _rollout(self, space: _StateSpace, rules: Sequence[tuple[int, PolicyRule]], choice: int) -> float:
        state, seen = space.task.initial, set[State]()
        while state not in seen and len(seen) < 3 * space.teacher_steps + 2:
            self._budget.work += 1
            model = self._model(space, state)
            if space.solved[state]:
                ratio = len(seen) / space.teacher_steps
                return min(_LENGTH * ratio + max(ratio - _FAIR_RATIO, 0), _UNSOLVED - 0.5)
            seen.add(state)
            options = next(filter(None, (self._options(space, state, *pair) for pair in rules)), None)
            if options is None:
                break
            if (key := (state, options[choice])) not in space.results:
                space.results[key] = space.task.change(space.task.firings(key[1], model)).applied_to(state)
            state = space.results[key]
        # Part of the goal is better than none, which gives the climb a slope to start on.
        parts, model = conjuncts(space.task.problem.goal), self._model(space, state)
        return _UNSOLVED + 1 - sum(model.holds(part) for part in parts) / max(len(parts), 1)

    def _model(self, space: _StateSpace, state: State) -> Model:
        if state not in space.models:
            self._budget.work += _WORK_OF_A_STATE
            space.models[state] = Model(self._program, space.task.database([state]))
            space.solved[state] = bool(space.models[state].holds(space.task.problem.goal))
        return space.models[state]

    def _options(self, space: _StateSpace, state: State, number: int, rule: PolicyRule) -> list[Step]:
        if (state, number) not in space.options:
            self._budget.work += _WORK_OF_A_QUERY
            if number not in self._firings:
                self._firings[number] = rule.firing(self._domain)
            arguments, formula = self._firings[number]
            rows = space.models[state].solve(formula, unknown=arguments).rows
            space.options[state, number] = [Step(rule.action.predicate, row) for row in sorted(rows)]
        return space.options[state, number]


def _neighbours(rules: Rules, spare: Sequence[PolicyRule]) -> Iterator[Rules]:
    places = range(len(rules))
    for at in reversed(places) if len(rules) > 1 else ():
        yield rules[:at] + rules[at + 1 :]
    for at in places:
        yield from ((*rules[:at], shorter, *rules[at + 1 :]) for shorter in _shortened(rules[at]))
    for at in places:
        others = rules[:at] + rules[at + 1 :]
        yield from ((*others[:to], rules[at], *others[to:]) for to in places if to != at)
    for rule in (rule for rule in spare if rule not in rules):
        yield from ((*rules[:at], rule, *rules[at + 1 :]) for at in places if rules[at].action == rule.action)
        yield from ((*rules[:at], rule, *rules[at:]) for at in range(len(rules) + 1))


def _narrowed(rules: Rules, narrower: Narrower) -> Iterator[Rules]:
    """In a rule's place, as a condition, or before it, as a preference."""
    for at, rule in enumerate(rules):
        for own in narrower(rule):
            yield from ((*rules[:at], own, *rules[rest:]) for rest in (at + 1, at))


def _shortened(rule: PolicyRule) -> Iterator[PolicyRule]:
    arity = len(rule.action.args)
    body = Conjunction(rule.variables[arity:], conjuncts(rule.condition))
    for shorter in reversed(list(body.generalisations())):
        yield replace(rule, variables=rule.variables[:arity] + shorter.variables, condition=shorter.body)
