"""A reactive agent with a stack of goals. In each cycle it ends, keeps, interrupts and selects them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from relagent.agents.beliefs import Beliefs, Programs
from relagent.agents.protocols import Decision, Percept
from relagent.agents.turns import Turns
from relagent.learners.goals.hierarchy import (
    COMPLETED,
    PURSUING,
    Choice,
    Concept,
    GoalRule,
    Hierarchy,
    Operator,
)
from relagent.logic.evaluator import Table
from relagent.logic.formulas import And, Fact, Variable, substitute
from relagent.logic.relations import Row
from relagent.pddl.model import Domain, Problem, Step
from relagent.planning.costs import priced_domain

_MOST_DEPTH = 200
_MOST_TRIED = 2_000  # selections in one cycle, of which all but a few came to nothing


@dataclass
class Frame:
    """An active goal or action, with the subgoals that were completed under it. The top has no choice."""

    choice: Choice | None
    completed: dict[Fact, None] = field(default_factory=dict)


class GoalAgent:
    """Acts from a goal hierarchy. A goal under which nothing can be selected is given up for the next."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        self._programs: Programs = {}
        self._rules: dict[tuple[str | None, Concept], list[GoalRule]] = defaultdict(list)
        for rule in hierarchy.rules:
            self._rules[rule.under, rule.concept].append(rule)

    def start(self, domain: Domain, problem: Problem, seed: int = 0) -> None:
        self._beliefs = Beliefs(domain, problem, self.hierarchy.concepts, programs=self._programs)
        self._domain = priced_domain(domain, problem)
        self.stack = [Frame(None)]
        self._believed: set[Fact] = set()
        self._turns = Turns()

    def decide(self, percept: Percept, actions: Callable[[], Sequence[Step]]) -> Decision | None:
        self._model, self._offered, self._tried = self._beliefs.update(percept), cache(actions), 0
        self._end()
        self._interrupt()
        while not self._select():
            if len(self.stack) == 1:
                return None
            del self.stack[-1]
        *goals, action = (frame.choice for frame in self.stack if frame.choice)
        pursuing = tuple(goal.fact for goal in goals)
        reason = " > ".join(f"({' '.join(goal)})" for goal in pursuing) or "the top"
        return Decision(Step(action.operator.name, action.args), reason, pursuing)

    def memory(self) -> Hashable:
        return tuple((frame.choice, len(frame.completed)) for frame in self.stack), self._turns.total

    def _end(self) -> None:
        """From the bottom up, as a goal may be over because a subgoal is."""
        for depth in reversed(range(1, len(self.stack))):
            choice = self.stack[depth].choice
            assert choice
            self._believe(depth)
            if self._holding(Concept.TERMINATE, depth, [choice]):
                del self.stack[depth:]
                if not choice.operator.is_action:
                    self.stack[-1].completed[choice.fact] = None
            elif not self._goes_on(depth, choice):
                del self.stack[depth:]

    def _goes_on(self, depth: int, choice: Choice) -> bool:
        if choice.operator.is_action:  # one step long, unless it has rules that say when it stops
            durative = any(
                self._has(c, depth, choice.operator) for c in (Concept.TERMINATE, Concept.MAINTAIN)
            )
            if not durative or Step(choice.operator.name, choice.args) not in self._offered():
                return False
        return bool(self._maintained(depth, [choice]))

    def _interrupt(self) -> None:
        for depth in range(1, len(self.stack)):
            if self._rules[self._parent(depth)[0], Concept.OVERRIDE]:
                self._believe(depth - 1)
                rivals = self._candidates(Concept.OVERRIDE, depth)
                if rivals and self.stack[depth].choice not in rivals:
                    active = self.stack[depth:]
                    del self.stack[depth:]
                    if self._select(among=rivals):
                        return
                    self.stack += active

    def _select(self, among: Sequence[Choice] = ()) -> bool:
        """Extend the stack down to an action, or leave it as it is."""
        last = self.stack[-1].choice
        if last and last.operator.is_action:
            return True
        for choice in self._proposals() if len(self.stack) <= _MOST_DEPTH else ():
            self._tried += 1
            if self._tried > _MOST_TRIED or (among and choice not in among):
                break
            self.stack.append(Frame(choice))
            if self._select():
                return True
            del self.stack[-1]
        return False

    def _proposals(self) -> Iterator[Choice]:
        """What may start under the last goal: the overriding, then the preferred, then the least chosen."""
        depth = len(self.stack)
        self._believe(depth - 1)
        urgent = self._candidates(Concept.OVERRIDE, depth)
        active = {frame.choice for frame in self.stack}
        choices = [
            c for c in dict.fromkeys(urgent + self._candidates(Concept.SELECT, depth)) if c not in active
        ]
        preferences = self._rules[self._parent(depth)[0], Concept.PREFER] if len(choices) > 1 else []
        favoured = [set(urgent), *(set(self._satisfying(rule, depth, choices)) for rule in preferences)]
        ranks = {choice: [choice not in favourites for favourites in favoured] for choice in choices}
        for choice in sorted(choices, key=lambda choice: (ranks[choice], self._turns.had(choice))):
            if sum(rank == ranks[choice] for rank in ranks.values()) > 1:
                self._turns.note(choice)
            yield choice

    def _candidates(self, concept: Concept, depth: int) -> list[Choice]:
        rules = self._rules[self._parent(depth)[0], concept]
        found = list(dict.fromkeys(choice for rule in rules for choice in self._instances(rule, depth)))
        ended = set(self._holding(Concept.TERMINATE, depth, found))
        return self._maintained(depth, [choice for choice in found if choice not in ended])

    def _instances(self, rule: GoalRule, depth: int) -> list[Choice]:
        if rule.is_action and not self._domain.models_actions:
            offered = [Choice(Operator(step.action, True), step.args) for step in self._offered()]
            return self._satisfying(rule, depth, offered)
        parameters = self.hierarchy.parameters(rule.operator)
        unknown = [Variable(name, p.types) for name, p in zip(rule.head.args, parameters, strict=True)]
        condition = rule.condition
        if rule.is_action:
            names = {p.name: name for name, p in zip(rule.head.args, parameters, strict=True)}
            condition = And(
                (condition, substitute(self._domain.actions[rule.head.predicate].precondition, names))
            )
        given = Table(rule.parent.args if rule.parent else (), {self._parent(depth)[1]: 1})
        rows = self._model.solve(condition, given, unknown, rule.head.args).rows
        return [Choice(rule.operator, row) for row in sorted(rows)]

    def _maintained(self, depth: int, choices: Sequence[Choice]) -> list[Choice]:
        kept = set(self._holding(Concept.MAINTAIN, depth, choices))
        return [c for c in choices if c in kept or not self._has(Concept.MAINTAIN, depth, c.operator)]

    def _has(self, concept: Concept, depth: int, operator: Operator) -> bool:
        return any(rule.operator == operator for rule in self._rules[self._parent(depth)[0], concept])

    def _holding(self, concept: Concept, depth: int, choices: Sequence[Choice]) -> list[Choice]:
        rules = self._rules[self._parent(depth)[0], concept]
        return [choice for rule in rules for choice in self._satisfying(rule, depth, choices)]

    def _satisfying(self, rule: GoalRule, depth: int, choices: Sequence[Choice]) -> list[Choice]:
        above, operator = self._parent(depth)[1], rule.operator
        own = {above + choice.args: choice for choice in choices if choice.operator == operator}
        columns = (*(rule.parent.args if rule.parent else ()), *rule.head.args)
        rows = self._model.solve(rule.condition, Table(columns, dict.fromkeys(own, 1))).rows if own else {}
        return [choice for row, choice in own.items() if row in rows]

    def _parent(self, depth: int) -> tuple[str | None, Row]:
        choice = self.stack[depth - 1].choice
        return (choice.operator.name, choice.args) if choice else (None, ())

    def _believe(self, depth: int) -> None:
        """Show the rules the goals down to this depth, and what was completed under them."""
        facts: dict[Fact, None] = {}
        for frame in self.stack[: depth + 1]:
            if frame.choice and not frame.choice.operator.is_action:
                facts[(PURSUING + frame.choice.operator.name, *frame.choice.args)] = None
            facts.update(((COMPLETED + goal[0], *goal[1:]), None) for goal in frame.completed)
        adds, deletes = [fact for fact in facts if fact not in self._believed], self._believed - facts.keys()
        self._model, self._believed = self._beliefs.revise(adds, sorted(deletes)), set(facts)
