"""A goal hierarchy as an HDDL domain: a task for each goal, and a method for each way to go on or to stop.

The interpreter watches every active goal in each cycle, while a decomposition sees only the innermost. So
any goal may be interrupted, which sets `unwinding`. Nothing is then selected until a goal further out shows
the reason: it is terminated, loses its maintenance, or is overridden.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relagent.agents.exports.hddl_conditions import any_of
from relagent.agents.exports.hddl_writer import HddlWriter, check_model
from relagent.learners.goals.agent import GoalAgent
from relagent.learners.goals.formats.hddl_stack import Link, Stack
from relagent.learners.goals.formats.plain_rules import rule_variables
from relagent.learners.goals.hierarchy import PURSUING, STARTING, Concept, GoalRule, Hierarchy, Operator
from relagent.logic.formulas import (
    And,
    Atom,
    Formula,
    Not,
    Variable,
    atom_over,
    conjunction,
    for_some,
    negate,
    predicates_in,
    substitute,
)


def goals_hddl(agent: GoalAgent) -> str:
    check_model(agent.hierarchy.domain)
    return _Methods(agent.hierarchy).text()


class _Methods:
    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy, self._stack = hierarchy, Stack(hierarchy)
        self._writer = HddlWriter(self._stack.domain)
        self._tasks: dict[str | None, str] = {
            goal: self._writer.task(goal, parameters) for goal, parameters in hierarchy.goals.items()
        }
        self._tasks[None] = self._writer.task("root", ())
        self._repeats: dict[tuple[str | None, Operator], str] = {}
        self._rules: dict[tuple[Concept, str | None, Operator], list[GoalRule]] = {}
        for rule in hierarchy.rules:
            self._rules.setdefault((rule.concept, rule.under, rule.operator), []).append(rule)

    def text(self) -> str:
        root, stack = self._tasks[None], self._stack
        for goal in (None, *self._hierarchy.goals):
            starts = [r for r in self._hierarchy.rules if r.under == goal and r.concept in STARTING]
            for rule in starts:
                self._start(rule)
            if goal is None:  # the episode is over as soon as the problem's goal holds
                self._writer.method(f"{root}-done", (), Atom(root), [], [])
                continue
            for link in stack.links:
                if link[1] == goal:
                    self._endings(link)
            self._breaks(goal, starts)
        return self._writer.text([f"A problem has the task ({root}) in its :htn, and keeps its :goal."])

    def _start(self, rule: GoalRule) -> None:
        """The child, and then the parent's task again."""
        stack, variables = self._stack, rule_variables(self._hierarchy, rule)
        task = Atom(self._tasks[rule.under], rule.parent.args if rule.parent else ())
        overrides = rule.concept is Concept.OVERRIDE
        steps = [stack.resume] if overrides else []
        if rule.is_action:
            steps += [rule.head, *self._repetition(rule, variables)]
        else:
            link = rule.under, rule.head.predicate
            child = Atom(self._tasks[link[1]], rule.head.args)
            steps += [atom_over(stack.begin[link], variables), child, atom_over(stack.end[link], variables)]
        conditions = [*([] if overrides else [Not(stack.unwinding)]), *self._may_start(rule, variables)]
        conditions += self._not_over(rule.parent) if rule.parent else []
        name = f"{task.predicate}-{rule.concept.value}-{rule.head.predicate}"
        self._writer.method(name, variables, task, conditions, [*steps, task])

    def _not_over(self, goal: Atom) -> Iterator[Formula]:
        """Under whichever parent it is active, the goal is neither terminated nor without maintenance."""
        for link in (link for link in self._stack.links if link[1] == goal.predicate):
            above, own = self._stack.parameters(link)
            going = self._may_go_on(link[0], Operator(link[1]), above + own)
            # A test of the goal itself changes as it starts, and the agent acts once before it looks again.
            if going := [part for part in going if PURSUING + link[1] not in predicates_in(part)]:
                over = And((atom_over(self._stack.active[link], above + own), negate(conjunction(going))))
                yield _applied(Not(for_some(above, over)), own, goal.args)

    def _repetition(self, rule: GoalRule, variables: Sequence[Variable]) -> list[Atom]:
        """An action with rules that say when it stops goes on without being selected again."""
        key = rule.under, rule.operator
        if not (going := self._may_go_on(*key, variables)):
            return []
        if key not in self._repeats:
            name = self._repeats[key] = self._writer.task(f"repeat-{rule.head.predicate}", variables)
            task = atom_over(name, variables)
            self._writer.method(f"{name}-again", variables, task, going, [rule.head, task])
            self._writer.method(f"{name}-done", variables, task, [], [])
        return [atom_over(self._repeats[key], variables)]

    def _endings(self, link: Link) -> None:
        above, own = self._stack.parameters(link)
        variables, task, operator = above + own, atom_over(self._tasks[link[1]], own), Operator(link[1])
        active = atom_over(self._stack.active[link], variables)
        for ended in self._conditions(Concept.TERMINATE, link[0], operator, variables):
            self._writer.method(f"{task.predicate}-terminate", variables, task, [active, ended], [])
        if kept := self._conditions(Concept.MAINTAIN, link[0], operator, variables):
            lapsed = [active, *map(negate, kept)]
            self._writer.method(f"{task.predicate}-lapse", variables, task, lapsed, [self._stack.drop])

    def _breaks(self, goal: str, starts: Sequence[GoalRule]) -> None:
        """The goal is given up, as nothing may start under it, or it is interrupted from further out."""
        own = self._stack.parameters((goal, goal))[0]
        task = atom_over(self._tasks[goal], own)
        stuck: list[Formula] = [Not(self._stack.unwinding)]
        for rule in starts:
            variables = rule_variables(self._hierarchy, rule)
            conditions = self._may_start(rule, variables)
            if rule.is_action:
                action = self._hierarchy.domain.actions[rule.head.predicate]
                conditions.append(_applied(action.precondition, action.parameters, rule.head.args))
            may_start = for_some(variables[len(own) :], conjunction(conditions))
            stuck.append(negate(_applied(may_start, variables[: len(own)], task.args)))
        self._writer.method(f"{task.predicate}-give-up", own, task, stuck, [self._stack.drop])
        self._writer.method(f"{task.predicate}-interrupted", own, task, [], [self._stack.interrupt])

    def _may_start(self, rule: GoalRule, variables: Sequence[Variable]) -> list[Formula]:
        new = [] if rule.is_action else [Not(Atom(PURSUING + rule.head.predicate, rule.head.args))]
        return [rule.condition, *new, *self._may_go_on(rule.under, rule.operator, variables)]

    def _may_go_on(
        self, under: str | None, operator: Operator, variables: Sequence[Variable]
    ) -> list[Formula]:
        ended = self._conditions(Concept.TERMINATE, under, operator, variables)
        kept = self._conditions(Concept.MAINTAIN, under, operator, variables)
        return [*map(negate, ended), *([any_of(kept)] if kept else [])]

    def _conditions(
        self, concept: Concept, under: str | None, operator: Operator, variables: Sequence[Variable]
    ) -> list[Formula]:
        """Those of the concept's rules, in terms of `variables`."""
        names = [variable.name for variable in variables]
        rules = self._rules.get((concept, under, operator), ())
        return [_applied(rule.condition, rule_variables(self._hierarchy, rule), names) for rule in rules]


def _applied(formula: Formula, parameters: Sequence[Variable], terms: Sequence[str]) -> Formula:
    return substitute(formula, {p.name: term for p, term in zip(parameters, terms, strict=True)})
