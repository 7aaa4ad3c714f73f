"""Reading the sections of a trace, one situation at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite
from typing import NamedTuple, TypeAlias

from relagent.logic.formulas import TRUE, Fact
from relagent.pddl.conditions import ConditionReader
from relagent.pddl.model import TOTAL_COST, Domain, Problem, Step
from relagent.pddl.problems import FactReader
from relagent.pddl.sexpr import Group, Node, Word
from relagent.pddl.syntax import Syntax, counted
from relagent.pddl.trace_forms.objects import infer_objects
from relagent.pddl.traces import (
    UNDEFINED,
    Situation,
    fact_changes,
    fact_text,
    value_changes,
    with_values,
)

_HEADER = (":domain", ":problem", ":objects", ":goal")
_STATES = (":state", ":change", ":init")  # some tools call the first state `:init`
_WITHIN = (":pursuing", ":rejected", ":action")

# Asked only if the trace lacks objects or a goal. It is given the name in `(:problem NAME)`, or "".
ProblemFinder: TypeAlias = Callable[[str], Problem | None]


class Placed(NamedTuple):
    """A situation with the sections that an error would point at."""

    situation: Situation
    state: Group
    action: Group | None


class TraceReader:
    """`nodes` are all sections of a trace, or at least those up to its first action."""

    def __init__(self, syntax: Syntax, domain: Domain, nodes: Sequence[Node], find: ProblemFinder) -> None:
        self.syntax = syntax
        self.domain = domain
        header, self.body = self._split(nodes)
        self.problem = self._problem(header, find)
        self._conditions = ConditionReader(syntax, domain, {**domain.constants, **self.problem.objects})
        self._states = _StateReader(self._conditions)
        self._facts: set[Fact] | None = None
        self._values: Mapping[Fact, float] = {}
        self._arities: dict[str, int] = {}

    def situations(self, nodes: Sequence[Node]) -> Iterator[Placed]:
        """Go on with further sections. Once the first situation is out, `problem` has its initial state."""
        waiting: list[Group] = []
        for section in map(self._section, nodes):
            if section.head in _HEADER:
                raise self.syntax.error(section, f"expected {section.head} before the first state")
            if (section.head in _STATES) == bool(waiting):
                raise self.syntax.expected("'(:action ...)'" if waiting else "a :state or :change", section)
            waiting.append(section)
            if section.head == ":action":
                yield self._situation(waiting)
                waiting = []
        if waiting:
            yield self._situation(waiting)

    def _section(self, node: Node) -> Group:
        keywords = (*_HEADER, *_STATES, *_WITHIN)
        if not isinstance(node, Group) or node.head not in keywords:
            wanted = f"a section ({', '.join(keywords)})"
            found = self.syntax.item(self.syntax.group(node, wanted), 0, wanted)
            raise self.syntax.expected(wanted, found, keywords)
        return node

    def _split(self, nodes: Sequence[Node]) -> tuple[dict[str, Group], Sequence[Node]]:
        header: dict[str, Group] = {}
        for section in map(self._section, nodes):
            if section.head not in _HEADER:
                break
            if header.setdefault(section.head, section) is not section:
                raise self.syntax.error(section, f"expected one {section.head} section, found a second")
        return header, nodes[len(header) :]

    def _problem(self, header: Mapping[str, Group], find: ProblemFinder) -> Problem:
        syntax, domain = self.syntax, self.domain
        names = {
            keyword: syntax.name(syntax.operands(header[keyword], "a name")[0], "a name")
            for keyword in (":domain", ":problem")
            if keyword in header
        }
        if (meant := names.get(":domain", domain.name)) != domain.name:
            message = f"the trace is for the domain '{meant}', but is read with '{domain.name}'"
            syntax.warn(header[":domain"], message)
        given = None if ":objects" in header and ":goal" in header else find(names.get(":problem", ""))
        if ":objects" in header:
            objects = syntax.objects([header[":objects"]], domain.types)
        elif given:
            objects = dict(given.objects)
        else:
            objects = infer_objects(syntax, domain, [*header.values(), *self.body])
        goal = given.goal if given else TRUE
        if ":goal" in header:
            conditions = ConditionReader(syntax, domain, {**domain.constants, **objects})
            goal = conditions.condition(syntax.operands(header[":goal"], "a condition")[0], {})
        name = names.get(":problem", given.name if given else "trace")
        stated = given.function_values if given else {}
        functions = domain.cost_functions
        costs = {term: value for term, value in stated.items() if term[0] in functions}
        path = given.path if given else ""
        return Problem(name, domain.name, objects, goal=goal, function_values=costs, path=path)

    def _situation(self, sections: Sequence[Group]) -> Placed:
        state, *others = sections
        situation = self._state(state)
        action = others.pop() if others and others[-1].head == ":action" else None
        step = self._step(action) if action else None
        stacks = [(section, self._goals(section)) for section in others]
        pursuing = next((goals for section, goals in stacks if section.head == ":pursuing"), ())
        chosen = (*pursuing, (step.action, *step.args)) if step else pursuing
        for section, goals in stacks:
            if section.head == ":pursuing" and goals != pursuing:
                message = "expected one :pursuing in a situation, found a second with other goals"
                raise self.syntax.error(section, message)
            if section.head == ":rejected" and goals == chosen[: len(goals)]:
                message = f"{fact_text(goals[-1])} is both rejected and chosen here, under the same goals"
                raise self.syntax.error(section.items[-1], message)
        rejected = tuple(goals for section, goals in stacks if section.head == ":rejected")
        return Placed(replace(situation, pursuing=pursuing, rejected=rejected, action=step), state, action)

    def _state(self, section: Group) -> Situation:
        true, false, given = self._states.state(section)
        values = with_values(self._values if section.head == ":change" else {}, tuple(given.items()))
        before, self._values = self._values, values
        if self._facts is None:
            if section.head == ":change":
                raise self.syntax.expected("a whole :state to begin with", section)
            self._facts = set(true)
            # Most tools leave the costs out of their states. Then the problem has them, or nothing does.
            values = {**self.problem.function_values, **values}
            self.problem = replace(self.problem, init=true, function_values=values)
            return Situation()
        if section.head == ":change":
            adds, deletes = tuple(sorted(set(true) - self._facts)), tuple(sorted(false & self._facts))
        else:
            adds, deletes = fact_changes(self._facts, set(true))
        self._facts.difference_update(deletes)
        self._facts.update(adds)
        return Situation(adds, deletes, value_changes(before, values))

    def _step(self, section: Group) -> Step:
        syntax, actions = self.syntax, self.domain.actions
        wanted = "an action in parentheses"
        call = syntax.group(syntax.item(section, 1, wanted), wanted)
        syntax.operands(section, wanted)
        name = syntax.declared(syntax.item(call, 0, "an action"), "an action of the domain", actions)
        return Step(
            name, self._conditions.application(call, call.items[1:], actions[name].parameters, {}).args
        )

    def _goals(self, section: Group) -> tuple[Fact, ...]:
        syntax = self.syntax
        if section.head == ":rejected":
            syntax.item(section, 1, "the goal that was refused")
        goals: list[Fact] = []
        for node in section.items[1:]:
            group = syntax.group(node, "a goal in parentheses")
            name = syntax.name(syntax.item(group, 0, "a goal's name"), "a goal's name")
            goal = (name, *(self._conditions.term(item, {}) for item in group.items[1:]))
            # The last of a `:rejected` may be an action, and an action may share its name with a goal.
            is_last = section.head == ":rejected" and node is section.items[-1]
            is_action, count = is_last and name in self.domain.actions, len(goal) - 1
            if not is_action and (arity := self._arities.setdefault(name, count)) != count:
                wanted = f"{counted(arity, 'argument')} for the goal '{name}', as earlier"
                raise syntax.error(group, f"expected {wanted}, found {count}")
            if goal in goals and not is_last:
                raise syntax.error(group, f"{fact_text(goal)} is pursued as a subgoal of itself")
            goals.append(goal)
        return tuple(goals)


class _StateReader(FactReader):
    """Reads one state after another, and the attributes of worlds whose domain declares no functions."""

    def state(self, section: Group) -> tuple[tuple[Fact, ...], set[Fact], dict[Fact, float | None]]:
        """The facts given as true, those given as false, and the values."""
        self._true, self._false = {}, {}
        self._given: dict[Fact, float | None] = {}
        self.read(section.items[1:])
        return self.facts(), set(self._false), self._given

    def _value(self, group: Group) -> None:
        target, amount = self.syntax.operands(group, "an attribute", "a number")
        term = self.syntax.group(target, "an attribute in parentheses")
        if self.conditions.domain.functions and term.head != TOTAL_COST:
            self.conditions.function(term, {})
        name = self.syntax.name(self.syntax.item(term, 0, "an attribute"), "an attribute's name")
        key = (name, *(self.conditions.term(item, {}) for item in term.items[1:]))
        value = self._amount(amount)
        if self._given.setdefault(key, value) != value:
            raise self.syntax.error(group, f"expected one value for {fact_text(key)}, found a second")

    def _amount(self, node: Node) -> float | None:
        text = node.text if isinstance(node, Word) else ""
        if text == UNDEFINED:
            return None
        try:
            if isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise self.syntax.expected("a number", node)
